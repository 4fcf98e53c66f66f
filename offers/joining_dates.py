"""When supply under an offer may start, and when an application for it must be answered."""

from datetime import date

from offers.hours import DAY, Month
from offers.terms import Lifecycle
from offers.workdays import Calendar


def earliest_start(lifecycle: Lifecycle, *, signed_on: date, is_switching: bool) -> date:
    """The first day of supply that an application signed on that day may ask for."""
    day = signed_on + DAY if lifecycle.starts == "day_after_receipt" else signed_on
    month = Month.of(signed_on)
    if is_switching:
        day = max(day, signed_on + lifecycle.switch_days_ahead * DAY)
        if lifecycle.switch_from_later_month:
            day = _first_of_month_from(max(day, (month + 1).first_day))
    elif lifecycle.apply_by_day is not None:
        day = (month + (1 if signed_on.day <= lifecycle.apply_by_day else 2)).first_day
    return day


def starts_on_first(lifecycle: Lifecycle, *, is_switching: bool) -> bool:
    """Whether supply may start only on the first of a month."""
    return is_switching and lifecycle.switch_from_later_month


def answer_by(lifecycle: Lifecycle, calendar: Calendar, *, signed_on: date) -> date | None:
    """The last day for the supplier's answer, where silence accepts."""
    days = lifecycle.deemed_accepted_working_days
    return None if days is None else calendar.after(signed_on, days)


def first_day(
    lifecycle: Lifecycle, *, wanted: date, accepted_on: date, deadline: date | None, is_switching: bool
) -> date:
    """The day applied for or, if acceptance comes after it, the first possible day from acceptance.

    A contract that starts on receipt runs while the supplier may still refuse, so it keeps its day
    until the morning after the `deadline`.
    """
    is_running = lifecycle.starts == "day_after_receipt" and deadline and accepted_on <= deadline + DAY
    if is_running or wanted >= accepted_on:
        return wanted
    if starts_on_first(lifecycle, is_switching=is_switching):
        return _first_of_month_from(accepted_on)
    return accepted_on


def _first_of_month_from(day: date) -> date:
    return day if day.day == 1 else (Month.of(day) + 1).first_day
