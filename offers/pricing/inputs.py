"""What the calculator is told about a contract's month."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from offers.hours import Hourly
from offers.pricing.market import TradeZone
from offers.pricing.results import HoldReason
from offers.terms import Terms


@dataclass(frozen=True, slots=True)
class Period:
    """Terms in force from `first` through `last`."""

    terms: Terms
    first: date
    last: date


@dataclass(slots=True, kw_only=True)
class SiteMonth:
    """A site and its volumes.

    Hourly series span the whole month, with `MISSING` where there is no value.
    They may be 32-bit and read-only.
    """

    eic: str
    #: The site's first and last day of supply. `None` is no bound.
    first: date | None = None
    last: date | None = None
    dso: str
    voltage_class: int
    trade_zone: TradeZone = TradeZone.IPS
    zones: int = 1
    contracted_w: int = 0
    installed_w: int = 0
    #: `None`: the offer's share of the contracted power.
    permitted_w: int | None = None
    non_household: bool = False
    #: The site is in group «б», so what it lacks when it has no data is a monthly volume.
    read_monthly: bool = False
    #: Spread evenly over the hours of supply. Where it is given, `metered` is not used.
    volume_wh: int | None = None
    #: Two rows, import and export, before netting.
    metered: Hourly | None = None
    forecast_export: Hourly | None = None
    declared_wh: int | None = None


@dataclass(slots=True, kw_only=True)
class ContractMonth:
    #: In order of date, without overlap. The last one's terms govern the month as a whole.
    periods: Sequence[Period]
    sites: Sequence[SiteMonth]
    household: bool = False
    vat_payer: bool = False
    #: Reasons for which staff have said not to hold the month.
    released: frozenset[HoldReason] = frozenset()
