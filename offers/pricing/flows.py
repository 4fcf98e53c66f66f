"""Hourly netting, export limits and forecast accuracy, for many sites of one tariff at once.

Every array has a row per site and a column per hour of supply.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from typing import cast

import numpy as np

from offers.hours import Hourly
from offers.pricing.exact import Integers, fitted, peak, row_sums
from offers.pricing.inputs import SiteMonth
from offers.pricing.tariff import Tariff
from offers.terms import Export
from offers.units import WH_PER_MWH, round_each


def export_limit(site: SiteMonth, export: Export) -> Fraction | int | None:
    """The Wh that a site may export in an hour at the full price, or `None` for no limit."""
    if export.limit == "none":
        return None
    [limit], parts = _limits([site], export)
    return Fraction(limit, parts) if limit % parts else limit // parts


def _limits(sites: Sequence[SiteMonth], export: Export) -> tuple[list[int], int]:
    """Each site's limit, and the parts of a Wh that they are counted in: half of 15 W is not whole."""
    if export.limit == "installed":
        return [site.installed_w for site in sites], 1
    top, bottom = export.permitted_percent.as_integer_ratio()
    parts, is_capped = 100 * bottom, export.permitted_is_capped
    limits = [site.contracted_w * top for site in sites]
    for row, site in enumerate(sites):
        if site.permitted_w is not None:
            permitted = site.permitted_w * parts
            limits[row] = min(limits[row], permitted) if is_capped else permitted
    common = gcd(parts, *limits)
    return [limit // common for limit in limits], parts // common


class Flows:
    def __init__(self, sites: Sequence[SiteMonth], tariff: Tariff) -> None:
        """The sites are metered by the hour. Where `has_gaps`, no other figure means anything."""
        self._sites, self._tariff = sites, tariff
        # Each channel lies in one piece, which NumPy walks through much faster.
        series = cast(list[Hourly], [site.metered for site in sites])
        joined = np.concatenate(series, axis=1, dtype=np.int64)
        metered = joined.reshape(2, len(sites), -1)[:, :, tariff.span]
        self.imported: Hourly = metered[0]
        self.exported: Hourly = metered[1]
        netted = np.minimum(self.imported, self.exported)
        self.has_gaps = bool(netted.min() < 0)
        self.imported -= netted
        self.exported -= netted
        #: Export up to the limit, and the parts of a Wh that it is counted in.
        self._within, self.parts = self._apply_limits()

    def _columns(self, hours: slice) -> slice:
        start = self._tariff.span.start
        return slice(hours.start - start, hours.stop - start)

    def bought(self) -> list[int]:
        """Each site's export in the hours whose terms buy it."""
        stretches = [self.exported[:, self._columns(hours)] for hours, _ in self._tariff.exports]
        return row_sums(np.hstack(stretches))

    def _apply_limits(self) -> tuple[Hourly, int]:
        limits = [
            (self._columns(hours), *_limits(self._sites, terms))
            for hours, terms in self._tariff.exports
            if terms.limit != "none"
        ]
        if not limits:
            return self.exported, 1
        parts = lcm(*(own_parts for _, _, own_parts in limits))
        within = self.exported.copy() if parts == 1 else self.exported * parts
        for columns, row, own_parts in limits:
            limited = within[:, columns]
            np.minimum(limited, np.array(row)[:, None] * (parts // own_parts), out=limited)
        return within, parts

    @property
    def above_limit(self) -> Hourly:
        """In units of 1 ÷ `parts` Wh."""
        return (self.exported if self.parts == 1 else self.exported * self.parts) - self._within

    def above_limit_wh(self, exported: list[int]) -> list[int]:
        """Each site's sum of `above_limit`, rounded to a Wh, given that of `exported`."""
        parts = self.parts
        above = [wh * parts - within for wh, within in zip(exported, row_sums(self._within), strict=True)]
        return above if parts == 1 else round_each(above, parts)

    def export_amounts(self, most: int) -> tuple[list[int], list[int]]:
        """The rounded sums of the first two `export_values`, found without valuing each hour apart.

        No site exported more than `most` Wh.
        """
        full, reduced, span = self._tariff.export_price, self._tariff.above_limit_price, self._tariff.span
        parts = self.parts
        within = full.values_of(self._within, span, most * parts)
        mine, theirs, scale = full.denominator, reduced.denominator, parts * WH_PER_MWH
        if not reduced.bound:
            return round_each(within, mine * scale), [0] * len(within)
        paid = reduced.values_of(self.above_limit, span, most * parts)
        whole = [value * theirs + regained * mine for value, regained in zip(within, paid, strict=True)]
        return round_each(whole, mine * theirs * scale), round_each(paid, theirs * scale)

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
        whole = fitted(self._within, bound) * full
        paid = forgone = above = self.above_limit
        if above.any():
            paid, forgone = fitted(above, bound) * reduced, fitted(above, bound) * full
            whole += paid
        return whole, paid, forgone, denominator * self.parts * WH_PER_MWH

    @cached_property
    def forecast(self) -> Hourly:
        """Of export, for the whole month."""
        nothing = self._tariff.month.empty_series()
        rows = [nothing if site.forecast_export is None else site.forecast_export for site in self._sites]
        return np.array(rows, dtype=np.int64)

    def accuracy(self) -> tuple[Hourly, Hourly]:
        """K as a numerator and a denominator. It is 1 in hours whose terms ask for no forecast."""
        span = self._tariff.span
        top = np.maximum(self.forecast[:, span], 0)
        bottom = np.maximum(top, self.exported)
        np.minimum(top, self.exported, out=top)
        np.maximum(bottom, 1, out=bottom)
        unweighted = ~self._tariff.forecast_hours[span]
        if unweighted.any():
            top[:, unweighted] = bottom[:, unweighted] = 1
        return top, bottom
