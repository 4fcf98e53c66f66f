"""Terms that set what a kWh costs and what it earns."""

from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from offers.terms.base import DayOfMonth, Days, Factor, Money, Percent, Term

LONGEST_EMERGENCY_MEAN = 90


class Base(StrEnum):
    """The figure that a price follows."""

    NONE = "none"
    DAM = "dam"
    HOUSEHOLD = "household"
    UNIVERSAL = "universal"
    PURCHASE_B = "purchase_b"


class Formula(Term):
    """base × factor + addend, per kWh; if `zoned`, all of it times the hour's zone coefficient."""

    base: Base = Base.NONE
    factor: Factor = Decimal(1)
    addend: Money = Decimal(0)
    zoned: bool = False

    @model_validator(mode="after")
    def _multiplies_something(self) -> Self:
        if self.base is Base.NONE and self.factor != 1:
            raise ValueError("factor needs a base; a fixed price is an addend")
        return self


class Price(Formula):
    """A formula held under a ceiling and over a floor. Where the two cross, the floor wins."""

    ceiling: Formula | None = None
    floor: Formula | None = None

    @property
    def formulas(self) -> list[Formula]:
        return [formula for formula in (self, self.ceiling, self.floor) if formula is not None]

    @property
    def rate_bases(self) -> list[Base]:
        """The bases that are dated rates."""
        return [formula.base for formula in self.formulas if formula.base not in (Base.NONE, Base.DAM)]

    @property
    def is_zoned(self) -> bool:
        return any(formula.zoned for formula in self.formulas)


class ZoneName(StrEnum):
    NIGHT = "night"
    DAY = "day"
    HALF_PEAK = "half_peak"
    PEAK = "peak"


ClockHour = Annotated[int, Field(ge=0, le=24)]


class Zone(Term):
    """A part of the day. Each pair of `hours` runs from one wall-clock hour to another, past midnight too."""

    name: ZoneName
    coefficient: Factor
    hours: tuple[tuple[ClockHour, ClockHour], ...] = Field(min_length=1)

    @property
    def clock_hours(self) -> list[int]:
        return [
            hour % 24 for start, end in self.hours for hour in range(start, end if end > start else end + 24)
        ]


class ZonePlan(Term):
    """The zones of a meter that has as many of them as are listed."""

    zones: tuple[Zone, ...] = Field(min_length=2, max_length=3)

    @model_validator(mode="after")
    def _covers_the_day_once(self) -> Self:
        if sorted(hour for zone in self.zones for hour in zone.clock_hours) != list(range(24)):
            raise ValueError("each hour of the day must be in exactly one zone")
        if len({zone.name for zone in self.zones}) != len(self.zones):
            raise ValueError("two zones have one name")
        return self


class Supply(Term):
    """The price of energy taken from the grid."""

    energy: Price
    margin: Price | None = None
    #: The energy price is quoted with VAT, and is billed so.
    with_vat: bool = False
    transmission: Literal["added", "inside"]
    distribution: Literal["added", "inside", "own_invoice"]
    zone_plans: tuple[ZonePlan, ...] = ()
    #: Replaces `energy`, without VAT, in a month when staff mark a site as in non-household use.
    non_household: Price | None = None

    def zones(self, count: int) -> tuple[Zone, ...]:
        """The zones of a meter with `count` of them; empty if the offer prices such a meter flat."""
        return next((plan.zones for plan in self.zone_plans if len(plan.zones) == count), ())

    @model_validator(mode="after")
    def _zones_agree(self) -> Self:
        if len({len(plan.zones) for plan in self.zone_plans}) != len(self.zone_plans):
            raise ValueError("two zone plans have the same number of zones")
        return self


class Export(Term):
    """The price, without VAT, of energy given to the grid."""

    price: Price
    limit: Literal["none", "permitted", "installed"] = "none"
    #: The permitted power of a site with no figure of its own, as a share of its contracted power.
    permitted_percent: Percent = Decimal(50)
    #: A site's own figure counts only up to that share.
    permitted_is_capped: bool = False
    #: Absent: export above the limit is not paid for.
    above_limit: Price | None = None
    #: Each hour's value is multiplied by K, the smaller of forecast and export divided by the larger.
    forecast_accuracy: bool = False
    #: In a grid emergency the day-ahead price gives way to its mean over this many ordinary days before.
    emergency_mean_days: Annotated[int, Field(ge=1, le=LONGEST_EMERGENCY_MEAN)] | None = None
    #: Values export until the month ends, in place of `price`.
    estimate_price: Money | None = None
    #: What a household's income tax and military levy are taken from.
    withholding: Literal["whole", "surplus"] = "whole"

    @model_validator(mode="after")
    def _limit_exists(self) -> Self:
        if self.above_limit and self.limit == "none":
            raise ValueError("above_limit needs a limit")
        return self


class Imbalance(Term):
    """Compensation for a month's actual volume that is too far from the declared one."""

    tolerance_percent: Percent
    #: Billed on its own invoice with an imbalance act, by this day of the next month.
    own_invoice_by_day: DayOfMonth | None = None
    pay_within_working_days: Days = 5
    sign_within_working_days: Days = 5


class Advance(Term):
    """Payment ahead for the declared volume, at (energy + the named tariffs) × uplift."""

    #: The base `purchase_b` means the price published for `months_back` months earlier.
    energy: Formula
    months_back: Annotated[int, Field(ge=0, le=12)] = 0
    transmission: bool = False
    distribution: bool = False
    uplift: Factor = Decimal(1)
    #: Of the month before the month of supply.
    due_day: DayOfMonth
    invoice_days_ahead: Days = 5

    @model_validator(mode="after")
    def _is_known_ahead(self) -> Self:
        if self.energy.base is Base.DAM or self.energy.zoned:
            raise ValueError("an advance cannot follow an hourly price")
        return self
