"""What meters show of sites' months, counted as a bill counts it: netted by the hour, within the term."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import numpy as np

from billing.contracts.models import Site
from billing.metering import queries as metering
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.planning.volumes import Plan
from offers.hours import MISSING, Month
from offers.terms import Group
from offers.units import round_half_up


class Metered(NamedTuple):
    wh: int
    known_hours: int
    hours: int

    @property
    def is_whole(self) -> bool:
        return self.known_hours == self.hours

    def at_this_pace(self, hours: int) -> int:
        return round_half_up(self.wh * hours, self.known_hours)


def metered(wanted: Collection[tuple[Site, Month]]) -> dict[tuple[Site, Month], Metered]:
    """Months with no reading inside the site's term are left out."""
    scope = {"eic__in": {site.eic for site, _ in wanted}, "month__in": {month for _, month in wanted}}
    monthly = metering.monthly_volumes().filter(kind=MonthlyVolume.Kind.ACTUAL, **scope)
    volumes = {(row.eic, row.month): row.wh for row in monthly}
    hourly = metering.hourly_series().filter(kind=HourlySeries.Kind.METER, **scope)
    series = {(row.eic, row.month): row for row in hourly}

    found = {}
    for site, month in wanted:
        key, span = (site.eic, month), month.span(site.starts_on, site.ends_on)
        if not (hours := span.stop - span.start):
            continue
        if site.group == Group.B and key in volumes:
            found[site, month] = Metered(volumes[key], hours, hours)
        elif key in series:
            channels = series[key].channels[:, span]
            taken, given = channels[:, (channels != MISSING).all(axis=0)]
            if len(taken):
                found[site, month] = Metered(int(np.maximum(taken - given, 0).sum()), len(taken), hours)
    return found


def last_year(plans: Collection[Plan]) -> dict[Plan, int]:
    """Wh of the same month a year before, where it was wholly the site's own and is wholly metered.

    A month that is supplied in part gets that part.
    """
    earlier = {plan: (plan.site, plan.month - 12) for plan in plans if _held(plan.site, plan.month - 12)}
    known = metered(earlier.values())
    return {
        plan: round_half_up(known[key].wh * (plan.hours.stop - plan.hours.start), plan.month.hours)
        for plan, key in earlier.items()
        if key in known and known[key].is_whole
    }


def _held(site: Site, month: Month) -> bool:
    return site.starts_on <= month.first_day and month.last_day <= (site.ends_on or date.max)
