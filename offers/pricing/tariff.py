"""An offer's terms and the market, turned into exact prices for each hour of a month.

Sites that agree in all that sets a price share one `Tariff`, so a price is worked out once for them all.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from offers.hours import Mask
from offers.pricing.exact import Ratios
from offers.pricing.inputs import Period, SiteMonth
from offers.pricing.market import Market, RateKind, gap_cause
from offers.pricing.price_list import PriceList, zone_hours
from offers.pricing.results import Cause, HoldReason, Invoice, LineKind, MissingFigureError
from offers.terms import Export, Price, Terms, ZoneName


class ChargeKey(NamedTuple):
    """What tells one of a site's import lines from another."""

    kind: LineKind
    invoice: Invoice = Invoice.ENERGY
    zone: ZoneName | None = None
    with_vat: bool = False


@dataclass(frozen=True, slots=True)
class Charge:
    hours: Mask
    #: Kopecks per MWh, and zero outside `hours`.
    price: Ratios


class Tariff:
    """With `preliminary`, export is valued as the offer says to value it before the month ends."""

    def __init__(
        self, periods: Sequence[Period], site: SiteMonth, prices: PriceList, *, preliminary: bool = False
    ) -> None:
        self._site, self._prices, self._preliminary = site, prices, preliminary
        self.month = month = prices.market.month

        #: The hours of supply.
        self.span = month.span(site.first, site.last)
        self.charges: dict[ChargeKey, Charge] = {}
        #: The hours in which export is bought, with the terms on which it is.
        self.exports: list[tuple[slice, Export]] = []
        self.forecast_hours = np.zeros(month.hours, dtype=np.bool_)
        self.emergency_hours = self.forecast_hours.copy()
        self.export_price = self.above_limit_price = Ratios.constant(0, self.forecast_hours)
        self.gaps: list[Cause] = []
        #: These matter only to a site that exported.
        self.export_gaps: list[Cause] = []

        uncovered = month.mask(site.first, site.last)
        for period in periods:
            first = max(period.first, site.first or date.min, month.first_day)
            last = min(period.last, site.last or date.max, month.last_day)
            if first <= last:
                supplied, span = Period(period.terms, first, last), month.span(first, last)
                uncovered[span] = False
                self._add_supply(supplied, month.mask(first, last))
                if period.terms.export:
                    self._add_export(supplied, period.terms.export, span)
        if uncovered.any():
            self.gaps.append(gap_cause(HoldReason.NO_OFFER, month, uncovered))

    def _add_supply(self, period: Period, hours: Mask) -> None:
        supply, site, prices = period.terms.supply, self._site, self._prices
        with _noting(self.gaps):
            self._add_energy(period, hours)
        if supply.margin:
            with _noting(self.gaps):
                self._charge(ChargeKey(LineKind.MARGIN), hours, prices.price(supply.margin, period, site))
        if supply.transmission == "added":
            with _noting(self.gaps):
                price = prices.rate(RateKind.TRANSMISSION, period, site)
                self._charge(ChargeKey(LineKind.TRANSMISSION), hours, price)
        if supply.distribution != "inside":
            invoice = Invoice.DISTRIBUTION if supply.distribution == "own_invoice" else Invoice.ENERGY
            with _noting(self.gaps):
                price = prices.rate(RateKind.DISTRIBUTION, period, site)
                self._charge(ChargeKey(LineKind.DISTRIBUTION, invoice), hours, price)

    def _add_energy(self, period: Period, hours: Mask) -> None:
        supply, site = period.terms.supply, self._site
        if site.non_household and supply.non_household:
            self._charge(
                ChargeKey(LineKind.ENERGY), hours, self._prices.price(supply.non_household, period, site)
            )
            return
        price = self._prices.price(supply.energy, period, site, with_vat=supply.with_vat)
        zones = supply.zones(site.zones) if supply.energy.zoned else ()
        for zone in zones:
            in_zone = hours & zone_hours(self.month, zone)
            key = ChargeKey(LineKind.ENERGY, zone=zone.name, with_vat=supply.with_vat)
            self._charge(key, in_zone, price.only(in_zone))
        if not zones:
            self._charge(ChargeKey(LineKind.ENERGY, with_vat=supply.with_vat), hours, price)

    def _add_export(self, period: Period, export: Export, span: slice) -> None:
        self.exports.append((span, export))
        if self._preliminary and export.estimate_price is not None:
            self.export_price += self._prices.price(Price(addend=export.estimate_price), period, self._site)
            return
        self.forecast_hours[span] = export.forecast_accuracy
        if mean_days := export.emergency_mean_days:
            for day in self._prices.market.emergency_days:
                if period.first <= day <= period.last:
                    self.emergency_hours[self.month.span(day, day)] = True
        price = partial(self._prices.price, period=period, site=self._site, emergency_mean_days=mean_days)
        with _noting(self.export_gaps):
            self.export_price += price(export.price)
            if export.above_limit:
                self.above_limit_price += price(export.above_limit)

    def _charge(self, key: ChargeKey, hours: Mask, price: Ratios) -> None:
        if earlier := self.charges.get(key):
            hours, price = earlier.hours | hours, earlier.price + price
        self.charges[key] = Charge(hours, price)


class Tariffs:
    """Gives each site its tariff, and makes as few of them as it can."""

    def __init__(self, market: Market, *, preliminary: bool) -> None:
        self._prices, self._preliminary = PriceList(market), preliminary
        self._by_site: dict[tuple[object, ...], Tariff] = {}
        self._by_need: dict[tuple[object, ...], Tariff] = {}

    def of(self, periods: Sequence[Period], site: SiteMonth) -> Tariff:
        # Terms count by identity, since hashing them is slow.
        key: tuple[object, ...] = (
            site.dso,
            site.voltage_class,
            site.trade_zone,
            site.zones,
            site.non_household,
            site.first,
            site.last,
        )
        for each in periods:
            key += id(each.terms), each.first, each.last
        if (tariff := self._by_site.get(key)) is None:
            # Most terms do not follow the operator and voltage class, which lead the key.
            need = key if any(_follows_operator(each.terms, site) for each in periods) else key[2:]
            if need not in self._by_need:
                self._by_need[need] = Tariff(periods, site, self._prices, preliminary=self._preliminary)
            tariff = self._by_site[key] = self._by_need[need]
        return tariff


def _follows_operator(terms: Terms, site: SiteMonth) -> bool:
    prices = terms.prices
    if terms.supply.non_household and not site.non_household:
        prices.remove(terms.supply.non_household)
    bases = (base for price in prices for base in price.rate_bases)
    return terms.supply.distribution != "inside" or any(RateKind(base).is_per_operator for base in bases)


@contextmanager
def _noting(gaps: list[Cause]) -> Iterator[None]:
    """Goes on past a missing figure, so that staff learn of every gap at once."""
    try:
        yield
    except MissingFigureError as error:
        gaps.append(error.cause)
