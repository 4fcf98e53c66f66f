"""A month of hourly values, laid out with a row for each day."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django_stubs_ext import StrOrPromise

from offers.hours import MISSING, Hourly, Month, hours_in_day

SHADES = 5


class Cell(NamedTuple):
    #: `None`: the hour has no value.
    text: str | None
    #: From 0 for the month's lowest value to `SHADES` for its highest.
    shade: int


class HourTable(NamedTuple):
    title: StrOrPromise
    #: The numbers of the hours of the month's longest day.
    hours: range
    days: list[tuple[date, list[Cell]]]


def hour_table(title: StrOrPromise, month: Month, series: Hourly, show: Callable[[int], str]) -> HourTable:
    known = series[series != MISSING].tolist()
    lowest = min(known, default=0)
    spread = max(known, default=0) - lowest or 1

    def cell(value: int) -> Cell:
        return Cell(None, 0) if value == MISSING else Cell(show(value), (value - lowest) * SHADES // spread)

    days = [(day, [cell(value) for value in series[month.span(day, day)].tolist()]) for day in month.days]
    return HourTable(title, range(1, max(map(hours_in_day, month.days)) + 1), days)
