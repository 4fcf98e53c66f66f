"""The readings that a forecast rests on."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np
from django.db.models import Q

from billing.contracts.models import Site
from billing.core import packing
from billing.metering.models import HourlySeries
from billing.metering.queries import hourly_series
from offers.forecasting import RECENT_MONTHS
from offers.hours import DAY, MISSING, Hourly, Month


def readings(sites: Sequence[Site], month: Month, *, on: date) -> dict[int, dict[Month, Hourly]]:
    """By site id, what tells about `month` as of `on`: its own past days, recent months and last year's.

    A point's readings outside the site's term are another consumer's, and are left out.
    """
    latest = min(month, Month.of(on))
    wanted = Q(month__gte=latest - RECENT_MONTHS, month__lte=latest) | Q(month=month - 12)
    rows = hourly_series().filter(wanted, kind=HourlySeries.Kind.METER, eic__in={site.eic for site in sites})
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
