"""A settled month's invoices and acts."""

from datetime import date
from decimal import Decimal
from typing import Literal

from billing.documents.content.base import Content, Frozen, Reference
from offers.pricing import Invoice, LineKind
from offers.terms import ZoneName
from offers.units import line_price


class Item(Frozen):
    """A line. `eic` is empty for one that belongs to the whole contract."""

    kind: LineKind
    eic: str = ""
    zone: ZoneName | None = None
    wh: int
    amount: int
    with_vat: bool = False
    #: For information: kopecks per MWh, where every Wh had the same price.
    flat_price: int | None = None

    @property
    def price(self) -> Decimal | None:
        return line_price(self.amount, self.wh, self.flat_price)


class ExportItem(Item):
    """A site's export. The four figures are parts of `wh` and `amount`, not additions to them."""

    above_limit_wh: int = 0
    above_limit_amount: int = 0
    emergency_wh: int = 0
    emergency_amount: int = 0


class TariffShare(Frozen):
    """For information: a network tariff that is inside the energy price, without VAT."""

    kind: LineKind
    #: `None`: the tariff has not been entered.
    amount: int | None = None


class Supplied(Frozen):
    """The lines of one invoice, with the VAT computed on them."""

    invoice: Invoice
    items: tuple[Item, ...]
    net: int
    vat: int
    included: tuple[TariffShare, ...] = ()

    @property
    def total(self) -> int:
        return self.net + self.vat


class Bought(Frozen):
    """The export that the supplier buys."""

    items: tuple[ExportItem, ...]
    net: int
    vat: int = 0
    income_tax: int = 0
    income_tax_percent: Decimal | None = None
    military_levy: int = 0
    military_levy_percent: Decimal | None = None

    @property
    def payable(self) -> int:
        return self.net + self.vat - self.income_tax - self.military_levy


class Figures(Frozen):
    """A month's result in brief."""

    import_wh: int
    export_wh: int
    import_net: int
    import_vat: int
    export_net: int
    export_vat: int
    withheld: int
    balance: int


class MonthContent(Content):
    #: The days of supply.
    first_day: date
    last_day: date
    vat_percent: Decimal
    #: For a correction: the act, or the advance invoice, that it corrects.
    corrects: Reference | None = None


class InvoiceContent(MonthContent):
    """to pay = supplied.total − billed_before − set_off + earlier − prepaid, and never below zero."""

    type: Literal["invoice"] = "invoice"
    #: The whole month as it now stands, in a correction too.
    supplied: Supplied
    act: Reference
    #: For a correction: `supplied.total` as it stood before.
    billed_before: int = 0
    #: Export that lowers this invoice. Negative where export's value is negative or was corrected downwards.
    set_off: int = 0
    #: Earlier debt, or with a minus, credit.
    earlier: int = 0
    #: Paid in advance for this month.
    prepaid: int = 0
    #: For information: quality compensation granted since the last invoice. It is inside `earlier`.
    quality_compensation: int = 0
    to_pay: int
    #: The date in a disconnection warning that is in force.
    disconnection_on: date | None = None


class ActContent(MonthContent):
    """In a correction, `supplied`, `bought` and `figures` are the whole month as it now stands, and the sums
    from `set_off` on are for the difference alone.
    """

    type: Literal["act"] = "act"
    supplied: tuple[Supplied, ...]
    bought: Bought | None = None
    figures: Figures
    figures_before: Figures | None = None
    #: False: the consumer chose that each side pays its whole sum.
    uses_set_off: bool = True
    set_off: int = 0
    #: Left for the consumer to pay, before earlier debt and payments. Negative: credited to the consumer.
    consumer_owes: int = 0
    consumer_due_on: date | None = None
    #: The part of the export's surplus that pays earlier debt.
    against_earlier_debt: int = 0
    #: Left for the supplier to pay out, after that.
    supplier_owes: int = 0
    supplier_due_on: date | None = None
    sign_within_working_days: int | None = None
    deemed_signed: bool = False


class ImbalanceActContent(MonthContent):
    """Goes with a compensation invoice. `supplied` is the whole month's compensation as it now stands."""

    type: Literal["imbalance_act"] = "imbalance_act"
    supplied: Supplied
    billed_before: int = 0
    act: Reference
    declared_wh: int
    actual_wh: int
    tolerance_percent: Decimal
    sign_within_working_days: int
