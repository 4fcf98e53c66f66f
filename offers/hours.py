"""Kyiv months and their hours. No other module knows about the clock change.

An hour is addressed by its *index*: the hours elapsed since the month's first local midnight.
"""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

KYIV = ZoneInfo("Europe/Kyiv")
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)

#: One whole number per hour of a month.
Hourly = NDArray[np.int64]
#: One yes or no per hour of a month.
Mask = NDArray[np.bool_]

#: Stands in an hourly series for an hour that has no value. Zero is a value.
MISSING = -(2**31)


class NoSuchHourError(ValueError):
    """The day is too short to have an hour of that number."""


def instant(day: date, at: time = time.min) -> datetime:
    """The UTC instant at which Kyiv clocks show `at` on `day`."""
    return datetime.combine(day, at, KYIV).astimezone(UTC)


def local_date(moment: datetime) -> date:
    """The date in Kyiv at an aware `moment`."""
    return moment.astimezone(KYIV).date()


@cache
def hours_in_day(day: date) -> int:
    """23, 24 or 25."""
    return (instant(day + DAY) - instant(day)) // HOUR


@dataclass(frozen=True, order=True, slots=True)
class Month:
    """A calendar month in Kyiv. `str()` gives `YYYY-MM`, and adding an integer moves by months."""

    year: int
    number: int

    def __post_init__(self) -> None:
        if not (1 <= self.number <= 12 and 1990 <= self.year <= 2200):
            raise ValueError(f"{self.year}-{self.number:02} is not a month between 1990 and 2200")

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (match := re.fullmatch(r"(\d{4})-(\d{2})", text.strip())):
            raise ValueError(f"{text!r} is not a month written as YYYY-MM")
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"

    def __add__(self, months: int) -> "Month":
        year, number = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, number + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    def through(self, last: "Month") -> list["Month"]:
        """This month and each one after it up to `last`; empty if `last` is earlier."""
        count = (last.year - self.year) * 12 + last.number - self.number + 1
        return [self + step for step in range(count)]

    @property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def last_day(self) -> date:
        return _last_day(self.year, self.number)

    def day(self, number: int) -> date:
        """The day of that number, or the last day of a month that is shorter."""
        return date(self.year, self.number, min(number, self.last_day.day))

    @property
    def days(self) -> list[date]:
        return [self.first_day + step * DAY for step in range(self.last_day.day)]

    @property
    def hours(self) -> int:
        return _day_starts(self)[-1]

    @property
    def clock_hours(self) -> Hourly:
        """What the wall clock shows, 0 to 23, at the start of each hour."""
        return _clock_hours(self)

    def index(self, day: date, hour: int) -> int:
        """The index of a day's hour, which is counted from 1."""
        if Month.of(day) != self or not 1 <= hour <= hours_in_day(day):
            raise NoSuchHourError(f"{day} has no hour {hour} in {self}")
        return _day_starts(self)[day.day - 1] + hour - 1

    def locate(self, index: int) -> tuple[date, int]:
        """The day of an index, and the hour's number within it, from 1."""
        day = local_date(self.starts_at(index))
        return day, index - _day_starts(self)[day.day - 1] + 1

    def starts_at(self, index: int) -> datetime:
        """The UTC instant at which an hour starts."""
        return instant(self.first_day) + index * HOUR

    def span(self, first: date | None, last: date | None) -> slice:
        """The indices of the days from `first` through `last`, cut to this month. `None` is no bound."""
        return _span(self, first or date.min, last or date.max)

    def mask(self, first: date | None, last: date | None) -> Mask:
        """True in the hours of `span(first, last)`."""
        chosen = np.zeros(self.hours, dtype=np.bool_)
        chosen[self.span(first, last)] = True
        return chosen

    def empty_series(self) -> Hourly:
        return np.full(self.hours, MISSING, dtype=np.int64)


@cache
def _last_day(year: int, number: int) -> date:
    return date(year, number, calendar.monthrange(year, number)[1])


@cache
def _day_starts(month: Month) -> tuple[int, ...]:
    """The index of each day's first hour, followed by the number of hours in the month."""
    starts = [0]
    for day in month.days:
        starts.append(starts[-1] + hours_in_day(day))
    return tuple(starts)


@lru_cache(maxsize=4096)
def _span(month: Month, first: date, last: date) -> slice:
    starts, days = _day_starts(month), month.last_day.day
    start = min(max((first - month.first_day).days, 0), days)
    stop = min(max((last - month.first_day).days + 1, start), days)
    return slice(starts[start], starts[stop])


@cache
def _clock_hours(month: Month) -> Hourly:
    clock = np.array([month.starts_at(i).astimezone(KYIV).hour for i in range(month.hours)], dtype=np.int64)
    clock.flags.writeable = False
    return clock
