"""A request to pay ahead."""

from decimal import Decimal
from typing import Literal

from billing.documents.content.base import Frozen, Reference
from billing.documents.content.months import MonthContent
from offers.units import price_per_kwh


class AdvanceItem(Frozen):
    wh: int
    #: Kopecks per MWh, without VAT.
    price: int
    amount: int

    @property
    def price_per_kwh(self) -> Decimal:
        return price_per_kwh(self.price)


class AdvanceContent(MonthContent):
    """One that `corrects` replaces all before it for the month. With no items, it only withdraws them."""

    type: Literal["advance"] = "advance"
    #: The id of the `OfferVersion` that it was priced on.
    version: int
    #: False: the volume is the supplier's forecast for the last days of a contract that is ending.
    is_declared: bool = True
    #: Wh by EIC for the whole month. `items` are for less, where this `adds_to` an earlier invoice.
    declared: dict[str, int] = {}
    items: tuple[AdvanceItem, ...]
    net: int
    vat: int
    with_transmission: bool
    with_distribution: bool
    adds_to: Reference | None = None
    #: Already paid towards it.
    credit: int = 0
    to_pay: int

    @property
    def total(self) -> int:
        return self.net + self.vat
