"""A consumer's hourly forecast of a site's month: which days are open, and saving an edit.

Arrays are two rows of Wh, import then export, with `MISSING` for an hour that has no value.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.models import Site
from billing.contracts.queries import OfferBook
from billing.core import formats, packing
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.metering.models import HourlySeries
from billing.metering.operations import store_hourly
from offers import cutoffs
from offers.hours import MISSING, Hourly, Mask, Month
from offers.terms.deadlines import Forecast

CHANNEL_NAMES = (gettext_lazy("Import"), gettext_lazy("Export"))
#: An hour may be this many times the site's power. More is a slip, such as Wh typed for kWh.
POWER_MARGIN = 2

_KIND = HourlySeries.Kind.FORECAST
_MOST_REASONS = 5


class ForecastRefusedError(RefusedError):
    """A line for each reason. `cells` marks the hours at fault."""

    def __init__(self, reasons: list[str], cells: Mask) -> None:
        if (more := len(reasons) - _MOST_REASONS) > 0:
            reasons = [*reasons[:_MOST_REASONS], _("More of the same kind: %d.") % more]
        super().__init__("\n".join(reasons))
        self.cells = cells


class ClosedDayError(ForecastRefusedError):
    pass


class ImplausibleError(ForecastRefusedError):
    pass


class ClashError(ForecastRefusedError):
    """Somebody else has meanwhile given the same hours other values, which `standing` holds."""

    def __init__(self, cells: Mask, standing: HourlySeries) -> None:
        reason = _("While you were editing, somebody else changed the same hours. Choose which values stay.")
        super().__init__([reason], cells)
        self.standing = standing


class NoSuchVersionError(RefusedError):
    pass


@dataclass(frozen=True)
class Schedule:
    """When a site's month takes forecasts. Each instant is the first that is too late."""

    month: Month
    #: Only the days of supply on terms that ask for a forecast.
    rules: dict[date, Forecast]

    @property
    def due_at(self) -> datetime:
        """For the whole month's forecast. Missing it closes no day. Needs at least one day in `rules`."""
        return cutoffs.closes_at(self.rules[min(self.rules)].submit_by, self.month)

    def closes_at(self, day: date) -> datetime:
        return cutoffs.day_closes_at(self.rules[day].refine_until, day)

    def open_days(self, at: datetime) -> list[date]:
        return [day for day in self.rules if at < self.closes_at(day)]

    def open_hours(self, at: datetime) -> Mask:
        hours = np.zeros(self.month.hours, dtype=np.bool_)
        for day in self.open_days(at):
            hours[self.month.span(day, day)] = True
        return hours

    def why_closed(self, day: date) -> str:
        if day not in self.rules:
            return _(
                "%s takes no forecast: the site is not supplied then on an offer that asks for one."
            ) % formats.day(day)
        return _(
            "%(day)s is closed. Days of notice that a change needs: %(days)d, "
            "so the last minute for it was %(deadline)s, Kyiv time."
        ) % {
            "day": formats.day(day),
            "days": self.rules[day].refine_until.days_before,
            "deadline": formats.deadline(self.closes_at(day)),
        }


class Review(NamedTuple):
    """What stands, and what would stand after an edit."""

    before: Hourly
    after: Hourly

    @property
    def changed(self) -> Mask:
        return np.not_equal(self.before, self.after)


def hour_name(month: Month, index: int) -> str:
    day, hour = month.locate(index)
    return _("%(day)s, hour %(hour)d") % {"day": formats.day(day), "hour": hour}


def schedule(site: Site, month: Month, book: OfferBook) -> Schedule:
    first, last = max(month.first_day, site.starts_on), min(month.last_day, site.ends_on or date.max)
    stretches = book.stretches(site.contract.offers.all(), first, last) if first <= last else []
    rules = {
        day: rule
        for stretch in stretches
        if (volumes := stretch.version.terms.volumes) and (rule := volumes.forecast)
        for day in month.days
        if stretch.first <= day <= stretch.last
    }
    return Schedule(month, rules)


def most_wh(site: Site) -> tuple[int, int]:
    """The largest import and export that an hour may be given."""
    exporting = max(site.contracted_kw, site.installed_kw or 0, site.export_kw or 0)
    taken, given = (
        min(int(kw * 1000 * POWER_MARGIN), packing.LARGEST) for kw in (site.contracted_kw, exporting)
    )
    return taken, given


def versions(site: Site, month: Month) -> QuerySet[HourlySeries]:
    """The latest first."""
    return HourlySeries.objects.filter(kind=_KIND, eic=site.eic, month=month).order_by("-version")


def blank(month: Month) -> Hourly:
    """Both rows, with no hour given."""
    return np.stack([month.empty_series()] * 2)


def channels_of(site: Site, month: Month, version: int) -> Hourly:
    """Version 0 is the month before its first forecast. Raises `NoSuchVersionError`."""
    if version == 0:
        return blank(month)
    if (row := versions(site, month).filter(version=version).first()) is None:
        raise NoSuchVersionError(_("The forecast has no version %d.") % version)
    return row.channels


def review(*, site: Site, month: Month, channels: Hourly, base_version: int, at: datetime) -> Review:
    """What `submit` would do, or the refusal that it would raise."""
    if channels.shape != (2, month.hours):
        raise ValueError(f"{month} needs the shape {(2, month.hours)}, not {channels.shape}")
    base, standing = channels_of(site, month, base_version), versions(site, month).first()
    before = standing.channels if standing else base
    changed = (channels != MISSING) & (channels != base) & (channels != before)

    plan = schedule(site, month, OfferBook())
    if (late := changed & ~plan.open_hours(at)).any():
        days = [day for day in month.days if late[:, month.span(day, day)].any()]
        raise ClosedDayError([plan.why_closed(day) for day in days], late)
    most = most_wh(site)
    if (wild := changed & ((channels < 0) | (channels > np.array(most)[:, None]))).any():
        raise ImplausibleError(list(_out_of_range(month, channels, wild, most)), wild)
    if standing and (clashes := changed & (before != base)).any():
        raise ClashError(clashes, standing)
    return Review(before, np.where(changed, channels, before))


@transaction.atomic
def submit(
    *, site: Site, month: Month, channels: Hourly, base_version: int, author: AbstractBaseUser, at: datetime
) -> Review:
    """Lays the hours that differ from `base_version`, where the author started, over what stands now.

    A `MISSING` hour is left as it is. Raises a `ForecastRefusedError` and stores nothing if a changed hour
    is closed, out of range, or was changed otherwise by somebody else since that version.
    """
    # The lock that `store_hourly` takes, so that an import cannot come between the check and the write.
    lock(f"hourly {_KIND}")
    found = review(site=site, month=month, channels=channels, base_version=base_version, at=at)
    store_hourly(_KIND, {(site.eic, month): found.after}, source="", author=author)
    return found


def _out_of_range(month: Month, channels: Hourly, wild: Mask, most: tuple[int, int]) -> Iterator[str]:
    for channel, index in np.argwhere(wild).tolist():
        yield _(
            "%(channel)s, %(hour)s: %(value)s kWh is out of range. "
            "The site’s power allows from 0 to %(most)s kWh in an hour."
        ) % {
            "channel": CHANNEL_NAMES[channel],
            "hour": hour_name(month, index),
            "value": formats.kwh(int(channels[channel, index])),
            "most": formats.kwh(most[channel]),
        }
