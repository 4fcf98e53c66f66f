"""What a settlement was calculated from, stored with it so that it can be calculated again.

Stored values must stay readable: a new field needs a default, and none is renamed or removed.
"""

from datetime import date

from billing.documents.content import Frozen
from offers.pricing import HoldReason, TradeZone


class SiteParticulars(Frozen):
    """The undated facts of a site that bear on its price."""

    dso: str
    voltage_class: int
    trade_zone: TradeZone
    read_monthly: bool
    zones: int
    contracted_w: int
    installed_w: int
    permitted_w: int | None


class SiteBasis(Frozen):
    eic: str
    first: date
    last: date
    particulars: SiteParticulars
    non_household: bool = False
    #: The ids of the versions used: two of `HourlySeries`, then two of `MonthlyVolume`.
    meter: int | None = None
    forecast: int | None = None
    volume: int | None = None
    declared: int | None = None


class PeriodBasis(Frozen):
    #: The id of an `OfferVersion`.
    version: int
    first: date
    last: date


class Basis(Frozen):
    periods: tuple[PeriodBasis, ...]
    sites: tuple[SiteBasis, ...]
    household: bool
    vat_payer: bool
    set_off: bool
    released: tuple[HoldReason, ...] = ()
