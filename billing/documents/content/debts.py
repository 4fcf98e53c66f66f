"""An invoice for what other documents have charged."""

from datetime import date
from typing import Literal

from billing.documents.content.base import Content, Frozen, Reference


class UnpaidItem(Frozen):
    #: `None`: a debt that no invoice here charged, such as an opening balance.
    invoice: Reference | None
    #: The first day of its month of supply.
    month: date | None
    for_distribution: bool
    is_advance: bool = False
    due_on: date
    amount: int
    left: int
    #: Inside `left`.
    vat: int


class DebtInvoiceContent(Content):
    """What other documents have charged and is still unpaid."""

    type: Literal["debt_invoice"] = "debt_invoice"
    items: tuple[UnpaidItem, ...]

    @property
    def to_pay(self) -> int:
        return sum(item.left for item in self.items)

    @property
    def vat(self) -> int:
        return sum(item.vat for item in self.items)
