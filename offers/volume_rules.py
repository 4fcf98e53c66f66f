"""When a site's declared volume may be set, changed or reported, and how far it may move."""

import math
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from offers import cutoffs
from offers.hours import DAY, Month, instant
from offers.terms import Volumes
from offers.terms.deadlines import Cutoff
from offers.units import round_half_up


class Way(StrEnum):
    FIRST = "first"
    REFINEMENT = "refinement"
    SINGLE = "single"


class Window(NamedTuple):
    way: Way
    #: The first instant that is too late.
    closes_at: datetime


def refinement_cutoff(terms: Volumes) -> Cutoff | None:
    """An offer that names no day for changes, but takes hourly forecasts, fixes the month along with them."""
    return terms.change_until or (terms.forecast.submit_by if terms.forecast else None)


def window(terms: Volumes, first: date, *, is_declared: bool, at: datetime) -> Window:
    """The way to set a month whose supply starts on `first`: the one open `at`, or else the last to close.

    With no cutoff, a month is refined until its supply starts. One never declared is open through its first
    day of supply at least, so that a contract made after the cutoff can still declare it.
    """
    month = Month.of(first)
    cutoff = refinement_cutoff(terms)
    windows = [Window(Way.REFINEMENT, cutoffs.closes_at(cutoff, month) if cutoff else instant(first))]
    if terms.single_change:
        windows.append(Window(Way.SINGLE, cutoffs.closes_at(terms.single_change.until, month)))
    latest = max(windows, key=lambda each: each.closes_at)
    if not is_declared:
        return Window(Way.FIRST, max(latest.closes_at, instant(first + DAY)))
    return next((each for each in windows if at < each.closes_at), latest)


def bounds(terms: Volumes, agreed_wh: int) -> tuple[int, int] | None:
    """The least and the most Wh that all changes together may leave."""
    if terms.bound_percent is None:
        return None
    leeway = math.floor(agreed_wh * Fraction(terms.bound_percent) / 100)
    return max(agreed_wh - leeway, 0), agreed_wh + leeway


def even_shares(wh: int, first: date, last: date) -> dict[date, int]:
    """Each day's part of a month's volume, by its hours. The parts add up to `wh` exactly."""
    month = Month.of(first)
    whole = month.span(first, last)

    def before(index: int) -> int:
        return round_half_up(wh * (index - whole.start), whole.stop - whole.start)

    spans = {day: month.span(day, day) for day in month.days if first <= day <= last}
    return {day: before(span.stop) - before(span.start) for day, span in spans.items()}


def report_window(terms: Volumes, last: date) -> tuple[datetime, datetime] | None:
    """From the end of `last`, the month's last day of supply, to the first instant that is too late."""
    if terms.report_actual_by is None:
        return None
    return instant(last + DAY), cutoffs.closes_at(terms.report_actual_by, Month.of(last))
