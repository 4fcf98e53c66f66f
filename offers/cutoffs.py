"""The instants, by Kyiv clocks, at which an offer stops taking volumes and forecasts.

Each is the first instant that is too late. None is moved off a day off.
"""

from datetime import date, datetime

from offers.hours import DAY, Month, instant
from offers.terms.deadlines import Cutoff, DayCutoff


def last_day(cutoff: Cutoff, month: Month) -> date:
    """For the month of supply `month`."""
    return (month + cutoff.month).day(cutoff.day)


def closes_at(cutoff: Cutoff, month: Month) -> datetime:
    return instant(last_day(cutoff, month) + DAY)


def day_closes_at(cutoff: DayCutoff, delivery: date) -> datetime:
    day = delivery - cutoff.days_before * DAY
    return instant(day + DAY) if cutoff.at is None else instant(day, cutoff.at)
