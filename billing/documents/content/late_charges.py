"""An invoice for paying late, or a credit where an earlier one turned out too high."""

from datetime import date
from typing import Literal

from billing.documents.content.base import Content, Frozen, Reference
from offers.late_payment import Charges, Sums


class LateInvoice(Frozen):
    """One late invoice's charges from its first day of delay, and what earlier runs had charged."""

    invoice: Reference
    due_on: date
    amount: int
    charges: Charges
    before: Sums

    @property
    def added(self) -> Sums:
        return Sums(*(now - before for now, before in zip(self.charges.sums, self.before, strict=True)))

    @property
    def is_capped(self) -> bool:
        return self.charges.sums.penalty < sum(row.amount for row in self.charges.penalty_rows)


class LateChargesContent(Content):
    type: Literal["late_charges"] = "late_charges"
    invoices: tuple[LateInvoice, ...]
    #: Charges and fines still unpaid, or with a minus, credit for them.
    earlier: int

    @property
    def added(self) -> Sums:
        return Sums(*map(sum, zip(*(invoice.added for invoice in self.invoices), strict=True)))

    @property
    def to_pay(self) -> int:
        return max(self.added.total + self.earlier, 0)
