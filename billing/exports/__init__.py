"""The books as tables, for other programs. Columns may be added at the end; none is renamed or removed.

It reads, and stores nothing.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from billing.exports import tables
from billing.tables.writing import Cell
from offers.hours import Month


class Export(NamedTuple):
    header: Sequence[str]
    #: Takes the month of supply, or `None` for all.
    rows: Callable[[Month | None], Iterable[Sequence[Cell]]]
    by_month: bool = True


EXPORTS = {
    "settlements": Export(tables.SETTLEMENTS, tables.settlements),
    "documents": Export(tables.DOCUMENTS, tables.documents),
    "balances": Export(tables.BALANCES, tables.balances, by_month=False),
    "charges": Export(tables.CHARGES, tables.charges, by_month=False),
    "postings": Export(tables.POSTINGS, tables.postings),
}
