"""A fine or damages, and a warning of disconnection. Either is withdrawn by another that `withdraws` it."""

from datetime import date
from typing import Literal

from billing.documents.content.advances import AdvanceItem
from billing.documents.content.base import Content, Reference
from billing.documents.content.debts import UnpaidItem


class FineContent(Content):
    type: Literal["fine"] = "fine"
    is_damages: bool
    ground: str
    amount: int
    #: Where it is valued like an advance: the first day of that month, and its lines. `amount` has their VAT.
    valued_month: date | None = None
    items: tuple[AdvanceItem, ...] = ()
    withdraws: Reference | None = None

    @property
    def to_pay(self) -> int:
        return 0 if self.withdraws else self.amount

    @property
    def vat(self) -> int:
        return self.amount - sum(item.amount for item in self.items)


class WarningContent(Content):
    type: Literal["warning"] = "warning"
    ground: str
    #: Overdue at issue. Paying these cancels the warning.
    items: tuple[UnpaidItem, ...] = ()
    by_post: bool = False
    received_on: date | None = None
    withdraws: Reference | None = None

    @property
    def to_pay(self) -> int:
        return sum(item.left for item in self.items)
