"""An offer's terms and the market, turned into exact prices for each hour of a month.

Sites that agree in all that sets a price share one `Tariff`, so a price is worked out once for them all.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from offers.hours import Mask
from offers.pricing.exact import Ratios
from offers.pricing.inputs import Period, SiteMonth
from offers.pricing.market import Market, RateKey, RateKind, gap_cause
from offers.pricing.results import Cause, HoldReason, Invoice, LineKind, MissingFigureError
from offers.terms import Base, Export, Formula, Price, ZoneName
from offers.units import PER_KWH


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


def tariff_key(periods: Sequence[Period], site: SiteMonth) -> tuple[object, ...]:
    """Equal for sites that can share a `Tariff`. Terms count by identity, since hashing them is slow."""
    return (
        *[(id(period.terms), period.first, period.last) for period in periods],
        site.first,
        site.last,
        site.dso,
        site.voltage_class,
        site.trade_zone,
        site.zones,
        site.non_household,
    )


class Tariff:
    """With `preliminary`, export is valued as the offer says to value it before the month ends."""

    def __init__(
        self, periods: Sequence[Period], site: SiteMonth, market: Market, *, preliminary: bool = False
    ) -> None:
        self._site, self._market, self._preliminary = site, market, preliminary
        self.month = month = market.month
        zero = Ratios.constant(0, month.hours)

        #: The hours of supply.
        self.span = month.span(site.first, site.last)
        self.charges: dict[ChargeKey, Charge] = {}
        self.export_price = self.above_limit_price = zero
        #: The hours in which export is bought, with the terms on which it is.
        self.exports: list[tuple[slice, Export]] = []
        self.forecast_hours = np.zeros(month.hours, dtype=np.bool_)
        self.emergency_hours = np.zeros(month.hours, dtype=np.bool_)
        self.gaps: list[Cause] = []
        #: These matter only to a site that exported.
        self.export_gaps: list[Cause] = []

        uncovered = month.mask(site.first, site.last)
        for period in periods:
            first = max(period.first, site.first or date.min, month.first_day)
            last = min(period.last, site.last or date.max, month.last_day)
            if first <= last:
                uncovered[month.span(first, last)] = False
                self._add_supply(Period(period.terms, first, last))
                self._add_export(Period(period.terms, first, last))
        if uncovered.any():
            self.gaps.append(gap_cause(HoldReason.NO_OFFER, month, uncovered))

    def _add_supply(self, period: Period) -> None:
        supply = period.terms.supply
        hours = self.month.mask(period.first, period.last)
        with _noting(self.gaps):
            if self._site.non_household and supply.non_household:
                self._charge(ChargeKey(LineKind.ENERGY), hours, self._price(supply.non_household, period))
            else:
                price = self._price(supply.energy, period, with_vat=supply.with_vat)
                key = ChargeKey(LineKind.ENERGY, with_vat=supply.with_vat)
                zones = supply.zones(self._site.zones) if supply.energy.zoned else ()
                for zone in zones:
                    in_zone = hours & np.isin(self.month.clock_hours, zone.clock_hours)
                    self._charge(key._replace(zone=zone.name), in_zone, price)
                if not zones:
                    self._charge(key, hours, price)
        if supply.margin:
            with _noting(self.gaps):
                self._charge(ChargeKey(LineKind.MARGIN), hours, self._price(supply.margin, period))
        if supply.transmission == "added":
            with _noting(self.gaps):
                self._charge(
                    ChargeKey(LineKind.TRANSMISSION), hours, self._rate(RateKind.TRANSMISSION, period)
                )
        if supply.distribution != "inside":
            invoice = Invoice.DISTRIBUTION if supply.distribution == "own_invoice" else Invoice.ENERGY
            with _noting(self.gaps):
                price = self._rate(RateKind.DISTRIBUTION, period)
                self._charge(ChargeKey(LineKind.DISTRIBUTION, invoice), hours, price)

    def _add_export(self, period: Period) -> None:
        if not (export := period.terms.export):
            return
        hours = self.month.mask(period.first, period.last)
        self.exports.append((self.month.span(period.first, period.last), export))
        if self._preliminary and export.estimate_price is not None:
            self.export_price += self._price(Price(addend=export.estimate_price), period).only(hours)
            return
        if export.forecast_accuracy:
            self.forecast_hours |= hours
        if mean_days := export.emergency_mean_days:
            for day in self._market.emergency_days:
                self.emergency_hours |= hours & self.month.mask(day, day)
        with _noting(self.export_gaps):
            self.export_price += self._price(export.price, period, mean_days=mean_days).only(hours)
            if export.above_limit:
                self.above_limit_price += self._price(export.above_limit, period, mean_days=mean_days).only(
                    hours
                )

    def _charge(self, key: ChargeKey, hours: Mask, price: Ratios) -> None:
        charge = Charge(hours, price.only(hours))
        if earlier := self.charges.get(key):
            charge = Charge(earlier.hours | hours, earlier.price + charge.price)
        self.charges[key] = charge

    def _price(
        self, price: Price, period: Period, *, with_vat: bool = False, mean_days: int | None = None
    ) -> Ratios:
        result = self._formula(price, period, with_vat, mean_days)
        if price.ceiling:
            result = result.at_most(self._formula(price.ceiling, period, with_vat, mean_days))
        if price.floor:
            result = result.at_least(self._formula(price.floor, period, with_vat, mean_days))
        return result

    def _formula(self, formula: Formula, period: Period, with_vat: bool, mean_days: int | None) -> Ratios:
        result = Ratios.constant(Fraction(formula.addend) * PER_KWH, self.month.hours)
        if formula.base is Base.DAM:
            base = self._market.day_ahead(period.first, period.last, emergency_mean_days=mean_days)
            if with_vat:
                base *= self._market.vat_factor(period.first, period.last)
            result += base * Fraction(formula.factor)
        elif formula.base is not Base.NONE:
            result += self._rate(RateKind(formula.base.value), period, with_vat) * Fraction(formula.factor)
        if formula.zoned and (zones := period.terms.supply.zones(self._site.zones)):
            coefficients = Ratios.constant(0, self.month.hours)
            for zone in zones:
                in_zone = np.isin(self.month.clock_hours, zone.clock_hours)
                coefficients += Ratios.constant(Fraction(zone.coefficient), self.month.hours).only(in_zone)
            result *= coefficients
        return result

    def _rate(self, kind: RateKind, period: Period, with_vat: bool = False) -> Ratios:
        key = RateKey.for_site(kind, self._site.dso, self._site.voltage_class, self._site.trade_zone)
        return self._market.rate(key, period.first, period.last, with_vat=with_vat)


@contextmanager
def _noting(gaps: list[Cause]) -> Iterator[None]:
    """Goes on past a missing figure, so that staff learn of every gap at once."""
    try:
        yield
    except MissingFigureError as error:
        gaps.append(error.cause)
