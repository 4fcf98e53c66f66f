"""The vocabulary's formulas, turned into an exact price for each hour of a month."""

from datetime import date
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from offers.hours import Mask, Month
from offers.pricing.exact import Ratios
from offers.pricing.inputs import Period, SiteMonth
from offers.pricing.market import Market, RateKey, RateKind
from offers.terms import Base, Formula, Price, Zone
from offers.units import PER_KWH


class PriceList:
    """Prices in kopecks per MWh, zero outside their period. Lookups raise `MissingFigureError`.

    Each is worked out once for all the sites that agree in the rates and zones that it follows.
    """

    def __init__(self, market: Market) -> None:
        self.market = market
        self._rates, self._prices = cache(market.rate), cache(self._bounded)

    def rate(self, kind: RateKind, period: Period, site: SiteMonth) -> Ratios:
        return self._rates(_key(kind, site), period.first, period.last)

    def price(
        self,
        price: Price,
        period: Period,
        site: SiteMonth,
        *,
        with_vat: bool = False,
        emergency_mean_days: int | None = None,
    ) -> Ratios:
        keys = tuple((base, _key(RateKind(base), site)) for base in price.rate_bases)
        zones = period.terms.supply.zones(site.zones)
        return self._prices(price, keys, zones, period.first, period.last, with_vat, emergency_mean_days)

    def _bounded(
        self,
        price: Price,
        keys: tuple[tuple[Base, RateKey], ...],
        zones: tuple[Zone, ...],
        first: date,
        last: date,
        with_vat: bool,
        emergency_mean_days: int | None,
    ) -> Ratios:
        market, month = self.market, self.market.month

        def value(formula: Formula) -> Ratios:
            result = Ratios.constant(Fraction(formula.addend) * PER_KWH, month.mask(first, last))
            if key := dict(keys).get(formula.base):
                result += self._rates(key, first, last, with_vat=with_vat) * Fraction(formula.factor)
            elif formula.base is Base.DAM:
                base = market.day_ahead(first, last, emergency_mean_days=emergency_mean_days)
                if with_vat:
                    base *= market.vat_factor(first, last)
                result += base * Fraction(formula.factor)
            return result * _coefficients(month, zones) if formula.zoned and zones else result

        result = value(price)
        if price.ceiling:
            result = result.at_most(value(price.ceiling))
        return result.at_least(value(price.floor)) if price.floor else result


@lru_cache(maxsize=256)
def zone_hours(month: Month, zone: Zone) -> Mask:
    hours = np.isin(month.clock_hours, zone.clock_hours)
    hours.flags.writeable = False
    return hours


@lru_cache(maxsize=64)
def _coefficients(month: Month, zones: tuple[Zone, ...]) -> Ratios:
    first, *others = (Ratios.constant(Fraction(zone.coefficient), zone_hours(month, zone)) for zone in zones)
    return sum(others, first)


def _key(kind: RateKind, site: SiteMonth) -> RateKey:
    return RateKey.for_site(kind, site.dso, site.voltage_class, site.trade_zone)
