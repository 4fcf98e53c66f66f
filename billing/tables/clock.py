"""Times of day, intervals and timestamps as cells give them, and the instants that they may mean."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.tables.problems import UnreadableError

MINUTES_A_DAY = 24 * 60

_DASHES = str.maketrans("–—−", "---")
_TIME = r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
_INTERVAL = re.compile(rf"(?:(.+?),?[ t])??{_TIME} ?- ?{_TIME}")
_STAMP = re.compile(rf"(?:(.+?),?[ t])??{_TIME} ?([ap]m)? ?(z|utc|[-+]\d\d(?::?\d\d)?)?")
_WHOLE_HOURS = re.compile(r"(\d\d?) ?- ?(\d\d?)")
_NUMBER = re.compile(r"(?:h|год(?:ина)?\.?)? ?(\d\d?)(?:[.,]0+)? ?(?:год(?:ина)?\.?)?")
_SERIAL = re.compile(r"([3-7]\d{4})[.,](\d+)")


class Time(NamedTuple):
    #: After midnight. `24:00` is 1440.
    minutes: int
    day: date | None = None
    #: In minutes, if the cell is an interval. `minutes` is then its start.
    length: int | None = None
    #: From UTC, if the cell has one.
    offset: timedelta | None = None
    is_number: bool = False


def read_time(text: str, read_day: Callable[[str], date]) -> Time:
    """A bare number is taken for that many hours, and a bare date for its midnight."""
    text = " ".join(text.lower().translate(_DASHES).split()).replace("1 day, 0:", "24:")
    if found := _NUMBER.fullmatch(text):
        return Time(int(found[1]) * 60, is_number=True)
    if found := _WHOLE_HOURS.fullmatch(text):
        return Time(int(found[1]) * 60, length=(int(found[2]) - int(found[1])) % 24 * 60)
    if (found := _INTERVAL.fullmatch(text)) and not (found[1] and (found[4] or "t" in text)):
        start, end = _minutes(*found.group(2, 3, 4)), _minutes(*found.group(5, 6, 7))
        # An hour may end at 00:59, and the one in which the clocks change may look longer or empty.
        length = (end + (end % 15 == 14) - start) % MINUTES_A_DAY
        if start in (120, 180) and length in (0, 120):
            length = 60
        return Time(start, read_day(found[1]) if found[1] else None, length)
    if found := _STAMP.fullmatch(text):
        minutes = _minutes(*found.group(2, 3, 4))
        if found[5]:
            minutes = minutes % 720 + (720 if found[5] == "pm" else 0)
        return Time(minutes, read_day(found[1]) if found[1] else None, offset=_offset(found[6]))
    if found := _SERIAL.fullmatch(text):
        return Time(round(float(f"0.{found[2]}") * MINUTES_A_DAY), read_day(found[1]))
    if ":" not in text and re.search(r"\d{4}", text):
        return Time(0, read_day(text))
    raise UnreadableError(_("Write the time as 13:00, 13:00-14:00 or 2026-03-01 13:00."))


def _minutes(hours: str, minutes: str, seconds: str | None) -> int:
    # A spreadsheet that adds up intervals drifts to 12:59:59.999.
    return int(hours) * 60 + int(minutes) + round(float(seconds or 0) / 60)


def _offset(text: str | None) -> timedelta | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    return timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if text[0] == "-" else 1)


def instants(wall: datetime, zone: tzinfo) -> set[datetime]:
    """When the zone's clocks show `wall`: never in the hour they skip, and twice in the one they repeat."""
    if (offset := zone.utcoffset(wall)) is not None and offset == zone.utcoffset(wall.replace(fold=1)):
        return {(wall - offset).replace(tzinfo=UTC)}
    both = {wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return {each for each in both if each.astimezone(zone).replace(tzinfo=None) == wall}
