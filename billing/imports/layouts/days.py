"""A day's values in a row, and the two days of a year on which their order and the clock part ways."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports.hourly import too_short
from billing.imports.layouts.reading import Intervals
from billing.tables.problems import UnreadableError
from billing.tables.questions import Interview
from offers.hours import Month, hours_in_day

#: The hour from 03:00 is skipped in spring and repeated in autumn.
_CHANGING = 3


def goes_by_order(day: date, hours: Counter[int], interview: Interview) -> bool:
    """Whether a day's hours are counted as they pass, and not read off the clock. Asks if it is not evident.

    `hours` counts the values under each hour's label, from 0.
    """
    length = hours_in_day(day)
    if length == 24 or max(hours, default=0) < _CHANGING:
        return True
    if length == 23:
        if bool(hours[_CHANGING]) != bool(hours[23]):
            return bool(hours[_CHANGING])
        text = _("%s has 23 hours, and the file does not show which of its 24 is the spare one.")
        order, clock = _("The last: hours go in order"), _("03:00–04:00: hours go by the clock")
    else:
        if hours[24]:
            return True
        if hours[_CHANGING] > max(hours[_CHANGING - 1], hours[_CHANGING + 1]):
            return False
        text = _("%s has 25 hours, and the file has no more than 24 values. Which hour is left out?")
        order, clock = _("The last: hours go in order"), _("The second 03:00–04:00: hours go by the clock")
    answer = interview.choose(f"hours.{day}", text % formats.day(day), {"order": order, "clock": clock})
    return interview.need(answer) == "order"


def put_day(
    intervals: Intervals,
    eic: str,
    channel: int,
    day: date,
    values: Sequence[Decimal | None],
    interview: Interview,
) -> None:
    """An hour that the day lacks may hold a zero. Raises `UnreadableError` with the cause."""
    parts, length, month = intervals.parts, hours_in_day(day), Month.of(day)
    given = {at: value for at, value in enumerate(values) if value is not None}
    by_order = goes_by_order(day, Counter({at // parts for at in given}), interview)
    first = month.index(day, 1)
    for at, value in given.items():
        hour, part = divmod(at, parts)
        is_skipped = not by_order and length == 23 and hour == _CHANGING
        if not by_order and hour > _CHANGING:
            hour += length - 24
        if not is_skipped and hour < length:
            intervals.put(eic, month, (first + hour) * parts + part, channel, value)
        elif value:
            raise UnreadableError(
                _("Hour %(hour)d: %(cause)s") % {"hour": at // parts + 1, "cause": too_short(day)}
            )
