"""Lengths of time and shares, in the grammatical forms that the sentences need."""

from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.core import formats
from offers.terms.deadlines import Cutoff, DayCutoff


def percent(value: Decimal) -> str:
    return f"{formats.number(value)}%"


def within_days(count: int) -> str:
    return ngettext("within %s day", "within %s days", count) % count


def within_working_days(count: int) -> str:
    return ngettext("within %s working day", "within %s working days", count) % count


def within_months(count: int) -> str:
    return ngettext("within %s month", "within %s months", count) % count


def days(count: int) -> str:
    return ngettext("%(span)s day", "%(span)s days", count) % {"span": count}


def working_days(count: int) -> str:
    return ngettext("%(span)s working day", "%(span)s working days", count) % {"span": count}


def months(count: int) -> str:
    return ngettext("%(span)s month", "%(span)s months", count) % {"span": count}


def by_day(day: int, month: int = 1) -> str:
    """`month` counts from the month of supply."""
    return {
        -1: _("by day %s of the month before supply"),
        0: _("by day %s of the month of supply"),
        1: _("by day %s of the next month"),
    }[month] % day


def cutoff(term: Cutoff) -> str:
    return by_day(term.day, term.month)


def day_cutoff(term: DayCutoff) -> str:
    return _("until %(time)s, %(days)s before the day of delivery") % {
        "time": "24:00" if term.at is None else f"{term.at:%H:%M}",
        "days": days(term.days_before),
    }
