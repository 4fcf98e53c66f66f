"""Hourly netting, export limits and forecast accuracy, for many sites of one tariff at once.

Every array has a row per site and a column per hour of supply.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from offers.hours import Hourly
from offers.pricing.exact import Integers, fitted, peak
from offers.pricing.inputs import SiteMonth
from offers.pricing.tariff import Tariff
from offers.terms import Export
from offers.units import WH_PER_MWH

_NO_LIMIT = 2**31


def export_limit(site: SiteMonth, export: Export) -> Fraction | int | None:
    """The Wh that a site may export in an hour at the full price, or `None` for no limit."""
    if export.limit == "none":
        return None
    if export.limit == "installed":
        return site.installed_w
    if site.permitted_w is not None and not export.permitted_is_capped:
        return site.permitted_w
    top, bottom = export.permitted_percent.as_integer_ratio()
    share, rest = divmod(site.contracted_w * top, 100 * bottom)
    limit = share + Fraction(rest, 100 * bottom) if rest else share
    return limit if site.permitted_w is None else min(limit, site.permitted_w)


class Flows:
    def __init__(self, sites: Sequence[SiteMonth], metered: Hourly, tariff: Tariff) -> None:
        """`metered` has the sites' two channels for the hours of supply, with no gaps."""
        self._sites, self._tariff = sites, tariff
        net = metered[:, 0] - metered[:, 1]
        self.imported: Hourly = np.maximum(net, 0)
        self.exported: Hourly = self.imported - net

    @cached_property
    def _above_limit(self) -> tuple[Integers, int]:
        """Export above the limit, and the parts of a Wh that it is counted in: half of 15 W is not whole."""
        limits = [
            (
                hours,
                [
                    _NO_LIMIT if (limit := export_limit(site, terms)) is None else limit
                    for site in self._sites
                ],
            )
            for hours, terms in self._tariff.exports
        ]
        parts = int(np.lcm.reduce([limit.denominator for _, row in limits for limit in row], initial=1))
        above = np.zeros_like(self.exported)
        start = self._tariff.span.start
        for hours, row in limits:
            columns = slice(hours.start - start, hours.stop - start)
            ceiling = np.array([int(min(limit, _NO_LIMIT) * parts) for limit in row])[:, None]
            np.maximum(self.exported[:, columns] * parts - ceiling, 0, out=above[:, columns])
        return above, parts

    @property
    def above_limit(self) -> Integers:
        """In units of 1 ÷ `parts` Wh."""
        return self._above_limit[0]

    @property
    def parts(self) -> int:
        return self._above_limit[1]

    def export_values(self) -> tuple[Integers, Integers, Integers, int]:
        """Kopecks before K, over the denominator that comes last.

        First the whole export's value, then that of its part above the limit, then what that part would
        have earned below the limit.
        """
        tariff = self._tariff
        full, reduced, denominator = tariff.export_price.aligned(tariff.above_limit_price)
        full, reduced = full[tariff.span], reduced[tariff.span]
        bound = max(peak(self.exported), 1) * self.parts * (peak(full) + peak(reduced) + 1) * (len(full) + 1)
        above = fitted(self.above_limit, bound)
        paid, forgone = above * reduced, above * full
        whole = fitted(self.exported, bound) * self.parts * full - forgone + paid
        return whole, paid, forgone, denominator * self.parts * WH_PER_MWH

    def accuracy(self) -> tuple[Hourly, Hourly]:
        """K as a numerator and a denominator. It is 1 in hours whose terms ask for no forecast."""
        span = self._tariff.span
        forecast = np.zeros_like(self.exported)
        for row, site in enumerate(self._sites):
            if site.forecast_export is not None:
                np.maximum(site.forecast_export[span], 0, out=forecast[row])
        top, bottom = np.minimum(forecast, self.exported), np.maximum(np.maximum(forecast, self.exported), 1)
        unweighted = ~self._tariff.forecast_hours[span]
        top[:, unweighted] = bottom[:, unweighted] = 1
        return top, bottom
