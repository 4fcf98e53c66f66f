"""What paying one invoice late costs: the penalty (пеня), interest a year, and inflation.

Each is worked out from the first day of delay, so a later payment or correction needs nothing undone.
"""

import calendar
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from offers.hours import DAY, Month
from offers.pricing import RateBook, RateKey, RateKind
from offers.terms import Late
from offers.units import rounded

#: A household's penalty is at most this much a day, and in all at most the debt (Law 2189-VIII, article 26).
HOUSEHOLD_DAILY_PERCENT = Decimal("0.01")


class Part(NamedTuple):
    """Kopecks of the invoice, and the day on which they were paid, if they were."""

    amount: int
    paid_on: date | None = None


@dataclass(frozen=True, kw_only=True)
class Overdue:
    due_on: date
    parts: Sequence[Part]
    household: bool = False
    #: An advance bears the penalty alone.
    is_advance: bool = False
    #: First and last days for which nothing is charged. `None`: no end yet.
    exemptions: Sequence[tuple[date, date | None]] = ()

    def is_exempt(self, day: date) -> bool:
        return any(first <= day <= (last or date.max) for first, last in self.exemptions)


class DailyRate(NamedTuple):
    percent: Decimal
    #: 1 for a rate a day, else the days of the year.
    days: int

    @property
    def share(self) -> Fraction:
        return Fraction(self.percent) / (100 * self.days)


class DaysRow(NamedTuple):
    """A run of days with one debt, one daily rate and one calendar year."""

    first: date
    last: date
    debt: int
    rate: DailyRate
    amount: int

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


class InflationRow(NamedTuple):
    """One part of the debt, indexed from the month of `first` through that of `last`."""

    first: date
    last: date
    debt: int
    #: The product of the indices, where 100 is no change.
    percent: Decimal
    amount: int


class Sums(NamedTuple):
    penalty: int = 0
    interest: int = 0
    inflation: int = 0

    @property
    def total(self) -> int:
        return self.penalty + self.interest + self.inflation


class Charges(NamedTuple):
    penalty_rows: tuple[DaysRow, ...]
    interest_rows: tuple[DaysRow, ...]
    inflation_rows: tuple[InflationRow, ...]
    #: A household's penalty may be less than its rows.
    sums: Sums


def charges(overdue: Overdue, late: Late, rates: RateBook, *, on: date) -> Charges:
    """What is unpaid `on` the day of the run counts through the day before. Raises `MissingFigureError`."""
    parts = [part if part.paid_on and part.paid_on <= on else Part(part.amount) for part in overdue.parts]
    parts = [part for part in parts if part.amount and (part.paid_on or on) > overdue.due_on]
    spared = DAY * (not late.payment_day_counts)
    ends = [(part.amount, part.paid_on - spared if part.paid_on else on - DAY) for part in parts]

    def penalty_rate(day: date) -> DailyRate:
        rate = _yearly(rates.on(RateKey(RateKind.NBU_RATE), day) * late.nbu_multiple, day)
        caps = (late.daily_percent, HOUSEHOLD_DAILY_PERCENT if overdue.household else None)
        return min(
            [rate, *(DailyRate(cap, 1) for cap in caps if cap is not None)], key=lambda each: each.share
        )

    penalty_rows = tuple(_rows(overdue, ends, penalty_rate))
    interest_rows: tuple[DaysRow, ...] = ()
    inflation_rows: tuple[InflationRow, ...] = ()
    if (percent := late.yearly_interest_percent) and not overdue.is_advance:
        interest_rows = tuple(_rows(overdue, ends, lambda day: _yearly(percent, day)))
    if late.inflation and not overdue.is_advance:
        indexed = (_inflation(overdue, part.amount, part.paid_on or on - DAY, rates) for part in parts)
        inflation_rows = tuple(row for row in indexed if row)

    penalty = sum(row.amount for row in penalty_rows)
    if overdue.household:
        penalty = min(penalty, sum(part.amount for part in parts))
    sums = Sums(penalty, sum(row.amount for row in interest_rows), sum(row.amount for row in inflation_rows))
    return Charges(penalty_rows, interest_rows, inflation_rows, sums)


def _yearly(percent: Decimal, day: date) -> DailyRate:
    return DailyRate(percent, 365 + calendar.isleap(day.year))


def _rows(
    overdue: Overdue, ends: Sequence[tuple[int, date]], rate_on: Callable[[date], DailyRate]
) -> Iterator[DaysRow]:
    """`ends` has each part of the debt, with the last day for which it is charged."""

    def facts(day: date) -> tuple[int, DailyRate, int] | None:
        if overdue.is_exempt(day):
            return None
        return sum(amount for amount, last in ends if last >= day), rate_on(day), day.year

    count = (max((last for _amount, last in ends), default=overdue.due_on) - overdue.due_on).days
    for key, run in groupby((overdue.due_on + step * DAY for step in range(1, count + 1)), key=facts):
        if key:
            days, (debt, rate, _year) = list(run), key
            yield DaysRow(days[0], days[-1], debt, rate, rounded(debt * rate.share * len(days)))


def _inflation(overdue: Overdue, debt: int, paid_on: date, rates: RateBook) -> InflationRow | None:
    """A month counts if the debt stood in its middle. Months from the first with no index wait."""
    delayed_from = overdue.due_on + DAY
    first = Month.of(delayed_from) + (delayed_from.day > 15)
    product, counted = Fraction(1), []
    for month in first.through(Month.of(paid_on) - (paid_on.day <= 15)):
        if (index := rates.get(RateKey(RateKind.CPI), month.first_day)) is None:
            break
        if not overdue.is_exempt(month.day(15)):
            product *= Fraction(index) / 100
            counted.append(month)
    if not counted:
        return None
    per_mille = rounded(product * 1000)
    amount = max(rounded(Fraction(debt * (per_mille - 1000), 1000)), 0)
    return InflationRow(
        counted[0].first_day, counted[-1].last_day, debt, Decimal(per_mille).scaleb(-1), amount
    )
