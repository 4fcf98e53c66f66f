"""The books as tables, for other programs. Columns may be added at the end; none is renamed or removed.

It reads, and stores nothing.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from billing.exports import notices, reports, tables
from billing.tables.writing import Cell


class Export(NamedTuple):
    header: Sequence[str]
    #: Takes the month of supply, or `None` for all; with `by_day`, a date.
    rows: Callable[[Any], Iterable[Sequence[Cell]]]
    by_month: bool = True
    by_day: bool = False


EXPORTS = {
    "settlements": Export(tables.SETTLEMENTS, tables.settlements),
    "documents": Export(tables.DOCUMENTS, tables.documents),
    "balances": Export(tables.BALANCES, tables.balances, by_month=False),
    "charges": Export(tables.CHARGES, tables.charges, by_month=False),
    "postings": Export(tables.POSTINGS, tables.postings),
    "payouts": Export(tables.PAYOUTS, tables.payouts, by_month=False),
    "notices": Export(notices.HEADER, notices.rows, by_month=False),
    "withheld": Export(tuple(reports.WITHHELD), reports.withheld),
    "aged_debt": Export(tuple(reports.AGED_DEBT), reports.aged_debt, by_month=False, by_day=True),
    "trial_balance": Export(tuple(reports.TRIAL_BALANCE), reports.trial_balance),
}
