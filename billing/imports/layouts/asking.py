"""What a table may leave unsaid: taken from its title or name if that is evident, and asked otherwise."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.core import codes, formats
from billing.core.errors import RefusedError
from billing.imports.reports import Upload
from billing.tables.columns import units_named
from billing.tables.dates import LONE_DATES, days_named, months_named
from offers.hours import Month


class Unit(NamedTuple):
    #: Of ten, in watts.
    power: int
    is_energy: bool

    def in_kwh(self, minutes: int) -> Decimal:
        """What a figure of 1 over so many minutes is."""
        return (Decimal(1) if self.is_energy else Decimal(minutes) / 60).scaleb(self.power - 3)

    def __str__(self) -> str:
        if self.is_energy:
            return {0: _("Wh"), 3: _("kWh"), 6: _("MWh")}[self.power]
        return _("Mean power, %s") % {0: _("W"), 3: _("kW"), 6: _("MW")}[self.power]


KWH = Unit(3, True)
_UNITS = {
    "kwh": KWH,
    "kw": Unit(3, False),
    "mwh": Unit(6, True),
    "mw": Unit(6, False),
    "wh": Unit(0, True),
    "w": Unit(0, False),
}


def unit(upload: Upload, *texts: str, usual: Unit | None = None) -> Unit | None:
    """The first text that names a unit settles it, unless that is power: people write kW for kWh."""
    named = next((found for text in texts if (found := units_named(text))), set())
    if len(named) == 1 and (only := Unit(*min(named))).is_energy:
        return only
    if usual and not named:
        return usual
    text = _("What are the figures: the energy of each interval, or its mean power? In which unit?")
    answer = upload.interview.choose("unit", text, {key: str(each) for key, each in _UNITS.items()})
    return _UNITS[answer] if answer else None


def site(upload: Upload, title: str, *, key: str = "site", sheet: str = "") -> str | None:
    found = _eics(title) or _eics(upload.name)
    if len(found) == 1:
        return found.pop()
    if upload.own_site and not found:
        return upload.own_site
    text = _("Which site is the sheet “%s” about? Give its EIC.") % sheet if sheet else ""
    return upload.interview.write(
        key, text or _("Which site is the file about? Give its EIC."), "EIC", codes.eic
    )


def _eics(text: str) -> set[str]:
    found = set()
    for each in re.findall(r"(?<![^\W_])\d\d(?:[^\W_]|-){14}(?![^\W_])", text):
        with suppress(RefusedError):
            found.add(codes.eic(each))
    return found


def month(upload: Upload, title: str, *, key: str = "month") -> Month:
    found = months_named(title) | months_named(upload.name) | ({upload.month} if upload.month else set())
    if len(found) == 1:
        return found.pop()
    interview = upload.interview
    if not found:
        text = _("The file numbers its days and does not name their month. Which month is it?")
        return interview.need(interview.write(key, text, "YYYY-MM", LONE_DATES.month))
    text = _("The title, the file’s name and the month given do not agree. Which month is it?")
    choices = {str(each): formats.month_name(each) for each in sorted(found)}
    return Month.parse(interview.need(interview.choose(key, text, choices)))


def day(upload: Upload, title: str) -> date:
    found = days_named(title) | days_named(upload.name)
    if len(found) == 1 and not upload.interview.has("date"):
        return found.pop()
    text = _("The file holds one day and does not say which. What is the day of supply?")
    return upload.interview.need(upload.interview.write("date", text, "YYYY-MM-DD", LONE_DATES.day))
