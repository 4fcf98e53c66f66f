"""A reconciliation act. A positive balance is the consumer's debt."""

from datetime import date
from typing import Literal

from billing.documents.content.base import Content, Frozen


class Entry(Frozen):
    on: date
    title: str
    #: Of the document that caused it.
    number: str = ""
    debit: int
    credit: int
    #: Set off or set aside, with no effect on the balance.
    moved: int = 0


class Turnover(Frozen):
    opening: int
    entries: tuple[Entry, ...]
    debit: int
    credit: int
    closing: int


class ReconciliationContent(Content):
    type: Literal["reconciliation"] = "reconciliation"
    first_day: date
    last_day: date
    supply: Turnover
    #: `None`: there were no late charges or fines.
    charges: Turnover | None
    #: Calendar days from receipt in which to return it, if the offer sets any.
    return_days: int | None
