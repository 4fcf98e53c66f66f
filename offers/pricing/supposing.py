"""A real month, as it would have gone on other terms."""

from dataclasses import replace

import numpy as np

from offers.hours import Month
from offers.pricing.inputs import ContractMonth, Period, SiteMonth
from offers.pricing.results import HoldReason
from offers.terms import Terms


def zone_choices(terms: Terms) -> list[int | None]:
    """The numbers of zones that the offer prices differently, or `None` alone where zones do not matter."""
    if not any(price.is_zoned for price in terms.prices):
        return [None]
    return [1, *sorted(len(plan.zones) for plan in terms.supply.zone_plans)]


def supposed(actual: ContractMonth, month: Month, terms: Terms, zones: int | None) -> ContractMonth:
    """The same volumes on `terms`, from a consumer whose forecasts and declared volumes all came true."""
    return replace(
        actual,
        periods=[Period(terms, month.first_day, month.last_day)],
        sites=[_foreseen(site, month, zones or site.zones) for site in actual.sites],
        released=frozenset({HoldReason.NEGATIVE_EXPORT}),
    )


def _foreseen(site: SiteMonth, month: Month, zones: int) -> SiteMonth:
    if site.volume_wh is not None or site.metered is None:
        return replace(site, zones=zones, declared_wh=site.volume_wh or 0)
    net = site.metered[0].astype(np.int64) - site.metered[1]
    taken = int(np.maximum(net, 0)[month.span(site.first, site.last)].sum())
    return replace(site, zones=zones, declared_wh=taken, forecast_export=np.maximum(-net, 0))
