"""Figures and dates as people read them, in the active language."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils import dateformat
from django.utils.translation import get_language

from offers import units
from offers.hours import KYIV, Month, local_date

NO_BREAK = "\u00a0"
MINUS = "\u2212"


def _is_english() -> bool:
    return (get_language() or "").startswith("en")


def number(value: Decimal | int, places: int | None = None, *, least: int = 0) -> str:
    """`1 234,50` or `1,234.50`. With no `places`, trailing zeros are dropped down to `least` decimals."""
    value = Decimal(value)
    if places is None:
        places = max(least, -int(value.normalize().as_tuple().exponent))
    text = f"{abs(value):,.{places}f}"
    if not _is_english():
        text = text.replace(",", NO_BREAK).replace(".", ",")
    return MINUS + text if value < 0 else text


def money(kopecks: int) -> str:
    """Hryvnias with two decimals and no unit."""
    return number(units.hryvnias(kopecks), 2)


def kwh(wh: int) -> str:
    """kWh with three decimals and no unit."""
    return number(units.kilo(wh), 3)


def day(value: date) -> str:
    """`15.04.2026` or `15 Apr 2026`."""
    return dateformat.format(value, f"j{NO_BREAK}M{NO_BREAK}Y" if _is_english() else "d.m.Y")


def month_name(month: Month) -> str:
    """`березень 2026` or `March 2026`, as inside a sentence."""
    text = dateformat.format(month.first_day, "F Y")
    return text if _is_english() else text.lower()


def clock_range(month: Month, index: int, last: int | None = None) -> str:
    """`13:00–14:00`, or on to the end of the hour `last`. The two autumn hours from 03:00 read alike."""
    start, end = (int(month.clock_hours[each]) for each in (index, index if last is None else last))
    return f"{start:02}:00–{end + 1:02}:00"


def deadline(closes_at: datetime) -> str:
    """`15.03.2026, 24:00` by Kyiv clocks: midnight is named as the end of the last day that counts."""
    clock = f"{closes_at.astimezone(KYIV):%H:%M}"
    last_day = local_date(closes_at - timedelta(seconds=1))
    return f"{day(last_day)}, {'24:00' if clock == '00:00' else clock}"
