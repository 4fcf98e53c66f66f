"""What a document says, frozen at issue and stored as JSON. Money is in kopecks and energy in Wh.

Stored content must stay readable: a new field needs a default, and none is renamed or removed.
"""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from offers.pricing import Invoice, LineKind
from offers.terms import ConsumerKind, ZoneName
from offers.units import average_price


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class SupplierDetails(Frozen):
    name: str
    tax_id: str
    vat_number: str = ""
    address: str
    phone: str
    email: str
    website: str = ""
    licence: str
    energy_iban: str
    current_iban: str
    signer_position: str
    signer_name: str
    fuel_mix: str = ""
    is_demo: bool = False


class ConsumerDetails(Frozen):
    name: str
    kind: ConsumerKind
    tax_id: str = ""
    passport: str = ""
    vat_payer: bool = False
    address: str = ""
    signer_position: str = ""
    signer_name: str = ""
    payout_iban: str = ""


class ContractDetails(Frozen):
    #: Also the contract's number.
    account: str
    starts_on: date
    #: The agreed last day or, for a contract that renews, 31 December.
    term_ends_on: date | None = None
    #: Both zero: the contract does not renew itself.
    renewal_notice_months: int = 0
    renewal_notice_days: int = 0
    leaving_days: int
    quick_leaving_days: int | None = None
    offer_name: str
    offer_version: int


class SiteDetails(Frozen):
    eic: str
    address: str
    dso: str
    dso_name: str = ""
    fault_phone: str = ""
    voltage_class: int


class Heading(Frozen):
    """What every document of a contract opens with."""

    supplier: SupplierDetails
    consumer: ConsumerDetails
    contract: ContractDetails
    sites: tuple[SiteDetails, ...] = ()


class Reference(Frozen):
    number: str
    issued_on: date


class Item(Frozen):
    """A line. `eic` is empty for one that belongs to the whole contract."""

    kind: LineKind
    eic: str = ""
    zone: ZoneName | None = None
    wh: int
    amount: int
    with_vat: bool = False

    @property
    def price(self) -> Decimal | None:
        """The average, in hryvnias per kWh."""
        return average_price(self.amount, self.wh)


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


class MonthContent(Frozen):
    format: Literal[1] = 1
    heading: Heading
    #: The days of supply.
    first_day: date
    last_day: date
    vat_percent: Decimal
    #: For a correction: the act that it corrects.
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


class UnpaidItem(Frozen):
    #: `None`: a debt that no invoice here charged, such as an opening balance.
    invoice: Reference | None
    #: The first day of its month of supply.
    month: date | None
    for_distribution: bool
    due_on: date
    amount: int
    left: int
    #: Inside `left`.
    vat: int


class DebtInvoiceContent(Frozen):
    """What other documents have charged and is still unpaid."""

    format: Literal[1] = 1
    type: Literal["debt_invoice"] = "debt_invoice"
    heading: Heading
    items: tuple[UnpaidItem, ...]

    @property
    def to_pay(self) -> int:
        return sum(item.left for item in self.items)

    @property
    def vat(self) -> int:
        return sum(item.vat for item in self.items)


Content = InvoiceContent | ActContent | DebtInvoiceContent

_adapter: TypeAdapter[Content] = TypeAdapter(Annotated[Content, Field(discriminator="type")])


def read_content(text: str) -> Content:
    return _adapter.validate_json(text)
