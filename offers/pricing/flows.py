"""Hourly netting, export limits and forecast accuracy, for many sites of one tariff at once.

Every array has a row per site and a column per hour of supply.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm

import numpy as np

from offers.hours import Hourly
from offers.pricing.exact import Integers, fitted, peak
from offers.pricing.inputs import SiteMonth
from offers.pricing.tariff import Tariff
from offers.terms import Export
from offers.units import WH_PER_MWH, round_half_up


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
    def __init__(self, sites: Sequence[SiteMonth], tariff: Tariff) -> None:
        """The sites are metered by the hour. Where `has_gaps`, no other figure means anything."""
        self._sites, self._tariff = sites, tariff
        metered = np.array([site.metered for site in sites], dtype=np.int64)[:, :, tariff.span]
        self.imported: Hourly = metered[:, 0]
        self.exported: Hourly = metered[:, 1]
        netted = np.minimum(self.imported, self.exported)
        self.has_gaps = bool(netted.min() < 0)
        self.imported -= netted
        self.exported -= netted

    def _columns(self, hours: slice) -> slice:
        start = self._tariff.span.start
        return slice(hours.start - start, hours.stop - start)

    def bought(self) -> list[int]:
        """Each site's export in the hours whose terms buy it."""
        stretches = [self.exported[:, self._columns(hours)] for hours, _ in self._tariff.exports]
        return np.hstack(stretches).sum(axis=1).tolist()

    @cached_property
    def _above_limit(self) -> tuple[Integers, int]:
        """Export above the limit, and the parts of a Wh that it is counted in: half of 15 W is not whole."""
        limits = [
            (self._columns(hours), [export_limit(site, terms) for site in self._sites])
            for hours, terms in self._tariff.exports
            if terms.limit != "none"
        ]
        parts = lcm(*{limit.denominator for _, row in limits for limit in row if limit})
        above = np.zeros(self.exported.shape, dtype=np.int64)
        for columns, row in limits:
            ceilings = np.array([int((limit or 0) * parts) for limit in row])[:, None]
            exported = self.exported[:, columns] if parts == 1 else self.exported[:, columns] * parts
            np.maximum(exported, ceilings, out=above[:, columns])
            above[:, columns] -= ceilings
        return above, parts

    @property
    def above_limit(self) -> Integers:
        """In units of 1 ÷ `parts` Wh."""
        return self._above_limit[0]

    @property
    def parts(self) -> int:
        return self._above_limit[1]

    def export_amounts(self, most: int) -> tuple[list[int], list[int]]:
        """The rounded sums of the first two `export_values`, found without valuing each hour apart.

        No site exported more than `most` Wh at a price.
        """
        full, reduced, span = self._tariff.export_price, self._tariff.above_limit_price, self._tariff.span
        parts, count = self.parts, len(self._sites)
        unlimited = full.values_of(self.exported, span, most)
        forgone = full.values_of(self.above_limit, span, most * parts)
        paid = reduced.values_of(self.above_limit, span, most * parts) if reduced.bound else [0] * count
        mine, theirs, scale = full.denominator, reduced.denominator, parts * WH_PER_MWH
        amounts = [
            round_half_up((value * parts - lost) * theirs + regained * mine, mine * theirs * scale)
            for value, lost, regained in zip(unlimited, forgone, paid, strict=True)
        ]
        return amounts, [round_half_up(value, theirs * scale) for value in paid]

    def export_values(self) -> tuple[Integers, Integers, Integers, int]:
        """Kopecks before K, over the denominator that comes last.

        First the whole export's value, then that of its part above the limit, then what that part would
        have earned below the limit.
        """
        tariff = self._tariff
        full, reduced, denominator = tariff.export_price.aligned(tariff.above_limit_price)
        full, reduced = full[tariff.span], reduced[tariff.span]
        bound = (
            int(self.exported.max(initial=1))
            * self.parts
            * (peak(full) + peak(reduced) + 1)
            * (len(full) + 1)
        )
        whole = fitted(self.exported, bound) * (fitted(full, bound) * self.parts)
        paid = forgone = above = self.above_limit
        if above.any():
            paid, forgone = fitted(above, bound) * reduced, fitted(above, bound) * full
            whole += paid - forgone
        return whole, paid, forgone, denominator * self.parts * WH_PER_MWH

    def accuracy(self) -> tuple[Hourly, Hourly]:
        """K as a numerator and a denominator. It is 1 in hours whose terms ask for no forecast."""
        span = self._tariff.span
        forecast = np.zeros(self.exported.shape, dtype=np.int64)
        for row, site in enumerate(self._sites):
            if site.forecast_export is not None:
                np.maximum(site.forecast_export[span], 0, out=forecast[row])
        top, bottom = np.minimum(forecast, self.exported), np.maximum(np.maximum(forecast, self.exported), 1)
        unweighted = ~self._tariff.forecast_hours[span]
        if unweighted.any():
            top[:, unweighted] = bottom[:, unweighted] = 1
        return top, bottom
