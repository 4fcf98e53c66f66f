"""The outside figures that prices follow: day-ahead prices, dated rates and grid emergencies."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import reduce
from itertools import groupby
from operator import add
from typing import NamedTuple

import numpy as np

from offers.hours import DAY, MISSING, Hourly, Mask, Month
from offers.pricing.exact import Ratios
from offers.pricing.results import Cause, HoldReason, MissingFigureError
from offers.units import round_half_up


class RateKind(StrEnum):
    TRANSMISSION = "transmission"
    DISTRIBUTION = "distribution"
    HOUSEHOLD = "household"
    VAT = "vat"
    INCOME_TAX = "income_tax"
    MILITARY_LEVY = "military_levy"
    NBU_RATE = "nbu_rate"
    UNIVERSAL = "universal"
    PURCHASE_B = "purchase_b"
    PURCHASE_B_PUBLISHED = "purchase_b_published"
    DAM_AVERAGE = "dam_average"
    IMBALANCE_POSITIVE = "imbalance_positive"
    IMBALANCE_NEGATIVE = "imbalance_negative"
    CPI = "cpi"

    @property
    def is_percent(self) -> bool:
        """The others are in hryvnias per MWh."""
        return self in _PERCENT

    @property
    def is_per_operator(self) -> bool:
        """It depends on the system operator and the voltage class."""
        return self in (RateKind.DISTRIBUTION, RateKind.UNIVERSAL)

    @property
    def is_per_trade_zone(self) -> bool:
        return self in _PER_TRADE_ZONE

    @property
    def is_monthly(self) -> bool:
        """It lapses at the end of its month. The others last until the next one."""
        return self in _PER_TRADE_ZONE or self in (RateKind.UNIVERSAL, RateKind.CPI)


_PERCENT = {RateKind.VAT, RateKind.INCOME_TAX, RateKind.MILITARY_LEVY, RateKind.NBU_RATE, RateKind.CPI}
_PER_TRADE_ZONE = {
    RateKind.PURCHASE_B,
    RateKind.PURCHASE_B_PUBLISHED,
    RateKind.DAM_AVERAGE,
    RateKind.IMBALANCE_POSITIVE,
    RateKind.IMBALANCE_NEGATIVE,
}


class TradeZone(StrEnum):
    IPS = "ips"
    BURSHTYN = "burshtyn"


class RateKey(NamedTuple):
    kind: RateKind
    dso: str = ""
    voltage_class: int = 0
    trade_zone: TradeZone = TradeZone.IPS

    @classmethod
    def for_site(cls, kind: RateKind, dso: str, voltage_class: int, trade_zone: TradeZone) -> "RateKey":
        """The key of a site's rate: only what the kind depends on is kept."""
        if kind.is_per_operator:
            return cls(kind, dso, voltage_class)
        return cls(kind, trade_zone=trade_zone) if kind.is_per_trade_zone else cls(kind)


class RateBook:
    """Dated rates, each in force from 00:00 of its date."""

    def __init__(self, rates: Iterable[tuple[RateKey, date, Decimal]] = ()) -> None:
        dated: dict[RateKey, dict[date, Decimal]] = defaultdict(dict)
        for key, starts_on, value in rates:
            dated[key][starts_on] = value
        self._rates = {key: sorted(values.items()) for key, values in dated.items()}

    def get(self, key: RateKey, day: date) -> Decimal | None:
        rates = self._rates.get(key, [])
        if not (position := bisect_right(rates, day, key=lambda rate: rate[0])):
            return None
        starts_on, value = rates[position - 1]
        return None if key.kind.is_monthly and starts_on < day.replace(day=1) else value

    def on(self, key: RateKey, day: date) -> Decimal:
        """As `get`, but raises `MissingFigureError`."""
        if (value := self.get(key, day)) is None:
            raise MissingFigureError(
                Cause(HoldReason.RATE, day=day, rate=key.kind, dso=key.dso, voltage_class=key.voltage_class)
            )
        return value

    def runs(self, key: RateKey, first: date, last: date) -> list[tuple[date, date, Decimal]]:
        """The first day, last day and value of each stretch with one value. Raises `MissingFigureError`."""
        if first > last:
            return []
        turns = {first, *(day for day, _ in self._rates.get(key, []) if first < day <= last)}
        if key.kind.is_monthly:
            turns.update(month.first_day for month in Month.of(first).through(Month.of(last))[1:])
        starts = [(next(run), value) for value, run in groupby(sorted(turns), lambda day: self.on(key, day))]
        ends = [*(start - DAY for start, _ in starts[1:]), last]
        return [(start, end, value) for (start, value), end in zip(starts, ends, strict=True)]


class Emergency(NamedTuple):
    announced_on: date
    ended_on: date | None = None

    def covers(self, day: date) -> bool:
        """From the day of the announcement through the day after the end."""
        return self.announced_on <= day and (self.ended_on is None or day <= self.ended_on + DAY)


def ordinary_days_before(day: date, count: int, emergencies: Sequence[Emergency]) -> list[date]:
    """The last `count` days before `day` that no emergency covers, latest first."""
    days: list[date] = []
    while len(days) < count:
        day -= DAY
        if not any(emergency.covers(day) for emergency in emergencies):
            days.append(day)
    return days


@dataclass(frozen=True)
class Market:
    """All that is known about a month. Lookups raise `MissingFigureError` for the first gap."""

    month: Month
    rates: RateBook
    #: Kopecks per MWh. Earlier months matter only in an emergency.
    prices: Mapping[Month, Hourly]
    emergencies: Sequence[Emergency] = ()

    @property
    def emergency_days(self) -> list[date]:
        return list(filter(self._in_emergency, self.month.days)) if self.emergencies else []

    def day_ahead(self, first: date, last: date, *, emergency_mean_days: int | None = None) -> Ratios:
        """Kopecks per MWh from `first` through `last`, and zero in other hours."""
        hours = self.month.mask(first, last)
        prices = np.where(hours, self._prices_of(self.month), 0)
        if emergency_mean_days:
            for is_emergency, run in groupby(self.month.days, key=self._in_emergency):
                if is_emergency and (days := [day for day in run if first <= day <= last]):
                    prices[self.month.span(days[0], days[-1])] = self.emergency_mean(
                        days[0], emergency_mean_days
                    )
        _require_all(self.month, prices == MISSING)
        return Ratios.of(prices)

    def emergency_mean(self, day: date, days: int) -> int:
        """The price that stands in for the day-ahead price on a day of emergency."""
        total = hours = 0
        for month, ordinary in groupby(ordinary_days_before(day, days, self.emergencies), key=Month.of):
            chosen = np.logical_or.reduce([month.mask(each, each) for each in ordinary])
            prices = self._prices_of(month)
            _require_all(month, chosen & (prices == MISSING))
            total += int(prices[chosen].sum())
            hours += int(chosen.sum())
        return round_half_up(total, hours)

    def rate(self, key: RateKey, first: date, last: date, *, with_vat: bool = False) -> Ratios:
        """A rate in kopecks per MWh from `first` through `last`, and zero in other hours."""
        total = self._hourly(key, first, last, lambda value: value * 100)
        is_quoted_with_vat = key.kind is RateKind.HOUSEHOLD
        if with_vat == is_quoted_with_vat:
            return total
        return total * self.vat_factor(first, last, power=1 if with_vat else -1)

    def vat_factor(self, first: date, last: date, *, power: int = 1) -> Ratios:
        """What puts VAT on a price, or with `power` -1 takes it off."""
        return self._hourly(RateKey(RateKind.VAT), first, last, lambda percent: (1 + percent / 100) ** power)

    def _hourly(
        self, key: RateKey, first: date, last: date, convert: Callable[[Fraction], Fraction]
    ) -> Ratios:
        return reduce(
            add,
            (
                Ratios.constant(convert(Fraction(value)), self.month.mask(start, end))
                for start, end, value in self.rates.runs(key, first, last)
            ),
        )

    def _in_emergency(self, day: date) -> bool:
        return any(emergency.covers(day) for emergency in self.emergencies)

    def _prices_of(self, month: Month) -> Hourly:
        prices = self.prices.get(month)
        return month.empty_series() if prices is None else prices


def gap_cause(reason: HoldReason, month: Month, gaps: Mask, eic: str = "") -> Cause:
    day, hour = month.locate(int(gaps.argmax()))
    return Cause(reason, eic=eic, day=day, hour=hour, hours=int(gaps.sum()))


def _require_all(month: Month, gaps: Mask) -> None:
    if gaps.any():
        raise MissingFigureError(gap_cause(HoldReason.PRICE, month, gaps))
