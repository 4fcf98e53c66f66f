"""One site's lines, spread over its hours so that the hours add up to each line exactly.

The calculator never rounds an hour. To show hours in kopecks, the running total is rounded and each hour
gets its step, which is within one kopeck of the hour's exact amount.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from operator import mul

from offers.hours import MISSING, Month
from offers.pricing.exact import Ratios
from offers.pricing.flows import Flows, export_limit
from offers.pricing.inputs import Period, SiteMonth
from offers.pricing.market import Market
from offers.pricing.price_list import PriceList
from offers.pricing.tariff import ChargeKey, Tariff
from offers.terms import ZoneName
from offers.units import WH_PER_MWH, round_each, rounded


@dataclass(frozen=True, kw_only=True)
class SiteHours:
    """Parallel lists, one item per hour of supply. Wh, kopecks, and prices in kopecks per MWh."""

    eic: str
    month: Month
    #: Each hour's index in the month.
    hours: range
    #: The volume is a month's, spread evenly, and was not metered by the hour.
    is_spread: bool
    raw_import: list[int]
    raw_export: list[int]
    imported: list[int]
    exported: list[int]
    day_ahead: list[int | None]
    zones: list[ZoneName | None]
    #: Each import line's prices and amounts; with VAT where the key says so.
    prices: dict[ChargeKey, list[int]]
    amounts: dict[ChargeKey, list[int]]
    #: Below the limit and before K.
    export_price: list[int]
    export_amount: list[int]
    #: The most that is paid in full in an hour, on the month's last terms that buy export.
    limit_wh: int | None
    above_limit: list[int]
    lost_to_limit: list[int]
    #: K and the forecast are `None` in hours where K does not apply; the forecast also where none was given.
    accuracy: list[Fraction | None]
    forecast: list[int | None]
    lost_to_forecast: list[int]
    in_emergency: list[bool]

    @property
    def import_price(self) -> list[int]:
        return [sum(parts) for parts in zip(*self.prices.values(), strict=True)]

    @property
    def import_amount(self) -> list[int]:
        return [sum(parts) for parts in zip(*self.amounts.values(), strict=True)]

    @property
    def with_vat(self) -> bool:
        """All import prices and amounts include VAT."""
        return all(key.with_vat for key in self.amounts)


def explain(
    periods: Sequence[Period], site: SiteMonth, market: Market, *, preliminary: bool = False
) -> SiteHours:
    """The hours of a site for which `calculate`, given the same, made a bill."""
    tariff = Tariff(periods, site, PriceList(market), preliminary=preliminary)
    hours = range(tariff.span.start, tariff.span.stop)
    zeros = [0] * len(hours)

    # Each hour's import is `taken` ÷ `shares`.
    shares = 1
    accuracy: list[Fraction | None] = [None] * len(hours)
    if site.volume_wh is not None or site.metered is None:
        taken, shares = [site.volume_wh or 0] * len(hours), len(hours)
        raw_import, raw_export = _steps(taken, shares), zeros
        exported = above_limit = export_amount = lost_to_limit = lost_to_forecast = zeros
    else:
        flows = Flows([site], tariff)
        raw_import, raw_export = site.metered[:, tariff.span].tolist()
        taken, exported = flows.imported[0].tolist(), flows.exported[0].tolist()
        above_limit = _steps(flows.above_limit[0].tolist(), flows.parts)
        whole, paid, forgone, denominator = flows.export_values()
        lost_to_limit = _steps((forgone - paid)[0].tolist(), denominator)
        tops, bottoms = (side[0].tolist() for side in flows.accuracy())
        export_amount, lost_to_forecast = _weighted_steps(whole[0].tolist(), tops, bottoms, denominator)
        for column in tariff.forecast_hours[tariff.span].nonzero()[0].tolist():
            accuracy[column] = Fraction(tops[column], bottoms[column])

    def numerators(price: Ratios) -> list[int]:
        return price.numerators[tariff.span].tolist()

    prices = {key: charge.price for key, charge in tariff.charges.items()}
    zoned = [(key.zone, charge.hours) for key, charge in tariff.charges.items() if key.zone]
    limit = export_limit(site, tariff.exports[-1][1]) if tariff.exports else None
    forecast = site.forecast_export if site.forecast_export is not None else market.month.empty_series()
    day_ahead = market.prices.get(market.month, market.month.empty_series())
    return SiteHours(
        eic=site.eic,
        month=market.month,
        hours=hours,
        is_spread=site.volume_wh is not None,
        raw_import=raw_import,
        raw_export=raw_export,
        imported=_steps(taken, shares),
        exported=exported,
        day_ahead=[None if price == MISSING else price for price in day_ahead[tariff.span].tolist()],
        zones=[next((zone for zone, in_zone in zoned if in_zone[hour]), None) for hour in hours],
        prices={key: round_each(numerators(price), price.denominator) for key, price in prices.items()},
        amounts={
            key: _steps(map(mul, taken, numerators(price)), shares * price.denominator * WH_PER_MWH)
            for key, price in prices.items()
        },
        export_price=round_each(numerators(tariff.export_price), tariff.export_price.denominator),
        export_amount=export_amount,
        limit_wh=None if limit is None else rounded(Fraction(limit)),
        above_limit=above_limit,
        lost_to_limit=lost_to_limit,
        accuracy=accuracy,
        forecast=[
            int(forecast[hour]) if tariff.forecast_hours[hour] and forecast[hour] != MISSING else None
            for hour in hours
        ],
        lost_to_forecast=lost_to_forecast,
        in_emergency=tariff.emergency_hours[tariff.span].tolist(),
    )


def _steps(numerators: Iterable[int], denominator: int) -> list[int]:
    totals = round_each(accumulate(numerators, initial=0), denominator)
    return [after - before for before, after in pairwise(totals)]


def _weighted_steps(
    values: list[int], tops: list[int], bottoms: list[int], denominator: int
) -> tuple[list[int], list[int]]:
    """What K, which is top ÷ bottom, leaves of each value, and what it takes."""
    common = lcm(*(bottom for top, bottom in zip(tops, bottoms, strict=True) if 0 < top < bottom))
    left = [
        value * (top * common // bottom) for value, top, bottom in zip(values, tops, bottoms, strict=True)
    ]
    lost = (value * common - kept for value, kept in zip(values, left, strict=True))
    return _steps(left, denominator * common), _steps(lost, denominator * common)
