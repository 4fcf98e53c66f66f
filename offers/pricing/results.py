"""What the calculator gives back. Money is in kopecks and energy in Wh."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from offers.terms import ZoneName
from offers.units import line_price


class LineKind(StrEnum):
    ENERGY = "energy"
    MARGIN = "margin"
    TRANSMISSION = "transmission"
    DISTRIBUTION = "distribution"
    COMPENSATION = "compensation"
    EXPORT = "export"


class Invoice(StrEnum):
    """The invoices that a month's import can be split between, in the order of set-off."""

    ENERGY = "energy"
    DISTRIBUTION = "distribution"
    COMPENSATION = "compensation"


class Line(NamedTuple):
    kind: LineKind
    #: Empty for a line of the whole contract.
    eic: str
    wh: int
    amount: int
    #: `None` for export.
    invoice: Invoice | None = None
    zone: ZoneName | None = None
    with_vat: bool = False
    #: Kopecks per MWh, where every Wh had the same price.
    flat_price: int | None = None

    @property
    def price(self) -> Decimal | None:
        return line_price(self.amount, self.wh, self.flat_price)


class SiteResult(NamedTuple):
    """A site's netted volumes and lines. The last four figures are parts of its one export line.

    That line leaves out what was exported in hours whose terms buy no export; `export_wh` does not.
    """

    eic: str
    import_wh: int
    export_wh: int
    lines: tuple[Line, ...]
    above_limit_wh: int = 0
    above_limit_amount: int = 0
    emergency_wh: int = 0
    emergency_amount: int = 0


class InvoiceSum(NamedTuple):
    net: int
    vat: int

    @property
    def total(self) -> int:
        return self.net + self.vat


class Bill(NamedTuple):
    """A contract's month."""

    sites: tuple[SiteResult, ...]
    compensation: Line | None
    invoices: dict[Invoice, InvoiceSum]
    export_net: int
    export_vat: int
    income_tax: int
    military_levy: int
    vat_percent: Decimal
    income_tax_percent: Decimal | None = None
    military_levy_percent: Decimal | None = None

    @property
    def lines(self) -> list[Line]:
        lines = [line for site in self.sites for line in site.lines]
        return [*lines, self.compensation] if self.compensation else lines

    @property
    def import_wh(self) -> int:
        return sum(site.import_wh for site in self.sites)

    @property
    def export_wh(self) -> int:
        return sum(site.export_wh for site in self.sites)

    @property
    def import_net(self) -> int:
        return sum(invoice.net for invoice in self.invoices.values())

    @property
    def import_vat(self) -> int:
        return sum(invoice.vat for invoice in self.invoices.values())

    @property
    def import_total(self) -> int:
        return self.import_net + self.import_vat

    @property
    def withheld(self) -> int:
        return self.income_tax + self.military_levy

    @property
    def export_payable(self) -> int:
        """What the export earns the consumer, with VAT and after taxes."""
        return self.export_net + self.export_vat - self.withheld

    @property
    def balance(self) -> int:
        """Positive: the consumer pays. Negative: the supplier does."""
        return self.import_total - self.export_payable


class HoldReason(StrEnum):
    NO_OFFER = "no_offer"
    NO_SITE = "no_site"
    METER = "meter"
    VOLUME = "volume"
    PRICE = "price"
    RATE = "rate"
    DECLARED = "declared"
    FORECAST = "forecast"
    NEGATIVE_EXPORT = "negative_export"
    #: Far above the site's own history. The calculator knows no history, and never gives this one.
    UNUSUAL = "unusual"

    @property
    def is_releasable(self) -> bool:
        """The month can be calculated in spite of it, so staff may issue it as it is."""
        return self in (HoldReason.FORECAST, HoldReason.NEGATIVE_EXPORT, HoldReason.UNUSUAL)


class Cause(NamedTuple):
    """One thing that keeps a month from being billed. `day` and `hour` are the first of `hours` gaps."""

    reason: HoldReason
    eic: str = ""
    day: date | None = None
    hour: int = 0
    hours: int = 0
    rate: str = ""
    dso: str = ""
    voltage_class: int = 0
    #: The import, and the most that the site has taken before in as many days.
    wh: int = 0
    highest_wh: int = 0


class Held(NamedTuple):
    causes: tuple[Cause, ...]
    #: The month as calculated, where every cause is releasable.
    bill: Bill | None = None


class MissingFigureError(LookupError):
    """A price or rate is not known."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause)
        self.cause = cause
