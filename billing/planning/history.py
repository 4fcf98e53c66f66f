"""The readings that a forecast rests on."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np
from django.db.models import Q

from billing.contracts.models import Site
from billing.core import packing
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.metering.queries import hourly_series, monthly_volumes
from offers.forecasting import RECENT_MONTHS
from offers.hours import DAY, MISSING, Hourly, Month


def readings(sites: Sequence[Site], month: Month, *, on: date) -> dict[int, dict[Month, Hourly]]:
    """By site id, what tells about `month` as of `on`: its own past days, recent months and last year's.

    A point's readings outside the site's term are another consumer's, and are left out.
    """
    rows = hourly_series().filter(_telling(sites, month, on), kind=HourlySeries.Kind.METER)
    by_eic = defaultdict(list)
    for eic, past, packed in rows.order_by("month").values_list("eic", "month", "packed"):
        by_eic[eic].append((past, packed))

    found: dict[int, dict[Month, Hourly]] = {site.pk: {} for site in sites}
    for site in sites:
        for past, packed in by_eic[site.eic]:
            own = past.mask(site.starts_on, min(on - DAY, site.ends_on or on))
            channels = np.where(own, packing.unpack(packed), MISSING)
            if (channels[0] != MISSING).any():
                found[site.pk][past] = channels
    return found


def hourly_means(sites: Sequence[Site], month: Month, *, on: date) -> dict[int, int]:
    """By site id, the mean Wh an hour of points read by the month: a year ago, or else the latest."""
    rows = monthly_volumes().filter(_telling(sites, month, on), kind=MonthlyVolume.Kind.ACTUAL)
    by_eic = defaultdict(list)
    for eic, past, wh in rows.values_list("eic", "month", "wh"):
        by_eic[eic].append((past + 12 == month, past, wh))

    found = {}
    for site in sites:
        for _a_year_ago, past, wh in sorted(by_eic[site.eic]):
            if past.last_day < on and past.mask(site.starts_on, site.ends_on).all():
                found[site.pk] = wh // past.hours
    return found


def _telling(sites: Sequence[Site], month: Month, on: date) -> Q:
    latest = min(month, Month.of(on))
    months = {*(latest - RECENT_MONTHS).through(latest), month - 12}
    return Q(month__in=months, eic__in={site.eic for site in sites})
