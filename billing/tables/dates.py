"""Dates, months and hour numbers. Whether `01/02/2026` starts with the day is settled by the other dates."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property

from django.utils.translation import gettext as _

from billing.tables.problems import UnreadableError
from billing.tables.questions import Interview
from offers.hours import Month

_MIDNIGHT = re.compile(
    r"(?:t|,? )(?:0?0:00(?::00(?:\.0+)?)?(?: ?(?:z|\+0[023](?::?00)?))?|12:00(?::00)? ?am)$| ?(?:р\.?|року)$"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-./])(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-./]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_SERIAL = re.compile(r"([3-7]\d{4})(?:[.,]0+)?")
_SERIAL_ZERO = date(1899, 12, 30)
_MONTH_NAMES = (
    "january|січень|січня",
    "february|лютий|лютого",
    "march|березень|березня",
    "april|квітень|квітня",
    "may|травень|травня",
    "june|червень|червня",
    "july|липень|липня",
    "august|серпень|серпня",
    "september|вересень|вересня",
    "october|жовтень|жовтня",
    "november|листопад|листопада",
    "december|грудень|грудня",
)


def _tidy(text: str) -> str:
    return _MIDNIGHT.sub("", " ".join(text.lower().replace("\u2013", "-").split()).lstrip("'"))


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _month_number(word: str) -> int:
    """0 for a word that is no month's name, nor the start of one."""
    for number, names in enumerate(_MONTH_NAMES, 1):
        if any(name.startswith(word) for name in names.split("|")):
            return number
    return 0


def _month(year: int, number: int) -> Month:
    try:
        return Month(year, number)
    except ValueError:
        raise UnreadableError(_("There is no such date between 1990 and 2200.")) from None


def _date(year: int, month: int, day: int) -> date:
    found = _month(year, month).day(max(day, 1))
    if found.day != day:
        raise UnreadableError(_("There is no such date between 1990 and 2200."))
    return found


class Dates:
    """Reads the dates of one file. `cells` starts a pass over all of them."""

    def __init__(self, cells: Callable[[], Iterator[str]], interview: Interview | None = None) -> None:
        self._cells = cells
        self._interview = interview

    def day(self, text: str) -> date:
        text = _tidy(text)
        if found := _YEAR_FIRST.fullmatch(text):
            return _date(int(found[1]), int(found[3]), int(found[4]))
        if found := _YEAR_LAST.fullmatch(text):
            first, second = int(found[1]), int(found[3])
            if found[2] == "-" and len(found[4]) == 2:
                raise UnreadableError(_("Write the date as 2026-03-01 or 01.03.2026."))
            if found[2] != "." and first != second and not self._is_day_first(text):
                first, second = second, first
            return _date(_year(found[4]), second, first)
        if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
            return _date(*map(int, found.groups()))
        if found := _SERIAL.fullmatch(text):
            return _date(*(_SERIAL_ZERO + timedelta(int(found[1]))).timetuple()[:3])
        if found := re.fullmatch(r"(\d\d?)[-. ]+([^\W\d]{3,})[-., ]+(\d{4}|\d\d)", text):
            return _date(_year(found[3]), _month_number(found[2]), int(found[1]))
        if found := re.fullmatch(r"([a-z]{3,})\.? (\d\d?),? (\d{4})", text):
            return _date(int(found[3]), _month_number(found[1]), int(found[2]))
        if re.search(r"\d:\d\d", text):
            raise UnreadableError(_("Write the date alone, with no time of day."))
        raise UnreadableError(_("Write the date as 2026-03-01 or 01.03.2026."))

    def month(self, text: str) -> Month:
        """Also takes the month's first day, which is what a spreadsheet makes of a month."""
        tidy = _tidy(text)
        if found := re.fullmatch(r"(\d{4})[-./](\d\d?)", tidy):
            return _month(int(found[1]), int(found[2]))
        if found := re.fullmatch(r"(\d\d?)[-./,](\d{4})", tidy):
            return _month(int(found[2]), int(found[1]))
        if found := re.fullmatch(r"([^\W\d]{3,})[-., ]+(\d{4}|\d\d)", tidy):
            return _month(_year(found[2]), _month_number(found[1]))
        is_date = _YEAR_FIRST.fullmatch(tidy) or _YEAR_LAST.fullmatch(tidy) or _SERIAL.fullmatch(tidy)
        if is_date and (day := self.day(text)).day == 1:
            return Month.of(day)
        raise UnreadableError(_("Write the month as YYYY-MM, such as 2026-03."))

    def _is_day_first(self, text: str) -> bool:
        if not self._orders and self._interview:
            answer = self._interview.choose(
                "date_order",
                _("Does the day or the month come first in %s? No other date in the file shows it.") % text,
                {"day": _("The day comes first"), "month": _("The month comes first")},
            )
            return self._interview.need(answer) == "day"
        if len(self._orders) != 1:
            raise UnreadableError(
                _("The file does not show whether the day or the month comes first. Write it as 2026-03-01.")
            )
        return True in self._orders

    @cached_property
    def _orders(self) -> set[bool]:
        """Whether the day comes first, in each date that can be read one way only."""
        dates = (_YEAR_LAST.match(_tidy(cell)) for cell in set(self._cells()))
        pairs = [(int(found[1]), int(found[3])) for found in dates if found and found[2] != "."]
        return {first > 12 for first, second in pairs if (first > 12) != (second > 12)}


#: Reads a date that has no others beside it to show the order of day and month.
LONE_DATES = Dates(lambda: iter(()))


def days_named(text: str) -> set[date]:
    """The dates in a title or a file's name, of the forms that can be read one way only."""
    found = set()
    pattern = r"(?<!\d)(?:\d\d[._]\d\d[._]20\d\d|20\d\d[-._]\d\d[-._]\d\d|\d\d? [^\W\d]{3,} 20\d\d)(?!\d)"
    for each in re.findall(pattern, text):
        with suppress(UnreadableError):
            found.add(LONE_DATES.day(each.replace("_", ".")))
    return found


def months_named(text: str) -> set[Month]:
    """The months in a title or a file's name. Those of whole dates count if it names no month by itself."""
    text = text.lower()
    pairs = [
        *re.findall(r"(?<!\d)(?<!\d[-._/])(\d\d)[-._/](20\d\d)(?!\d)", text),
        *(each[::-1] for each in re.findall(r"(?<!\d)(20\d\d)[-._](\d\d)(?![-._]?\d)", text)),
        *(
            (_month_number(word), year)
            for word, year in re.findall(r"([^\W\d_]{3,})[-_., ]+(20\d\d)(?!\d)", text)
        ),
    ]
    found = {Month(int(year), int(number)) for number, year in pairs if 1 <= int(number) <= 12}
    return found or {Month.of(day) for day in days_named(text)}


def hour_number(text: str) -> int:
    """1 to 25."""
    found = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", text)
    if found and int(found[1]) == 0:
        raise UnreadableError(
            _("Hours are counted from 1, and this file seems to count from 0. Add 1 to every hour.")
        )
    if not found or int(found[1]) > 25:
        raise UnreadableError(_("Write the hour’s number in the day: 1 is 00:00–01:00, and 25 is the most."))
    return int(found[1])
