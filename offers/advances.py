"""What a declared month costs in advance, and when that is asked for and due."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from offers import cutoffs, due_dates
from offers.hours import DAY, Month
from offers.pricing import RateBook, RateKey, RateKind, TradeZone
from offers.pricing.bills import percent_of
from offers.terms import Advance, Base, Terms
from offers.units import PER_KWH, WH_PER_MWH, round_half_up, rounded
from offers.workdays import Calendar


class DeclaredSite(NamedTuple):
    wh: int
    dso: str
    voltage_class: int
    trade_zone: TradeZone = TradeZone.IPS


class AdvanceLine(NamedTuple):
    wh: int
    #: Kopecks per MWh, which is hryvnias per kWh to five decimals.
    price: int
    amount: int


class AdvanceSum(NamedTuple):
    lines: tuple[AdvanceLine, ...]
    net: int
    vat: int
    vat_percent: Decimal

    @property
    def total(self) -> int:
        return self.net + self.vat


def value(advance: Advance, sites: Iterable[DeclaredSite], month: Month, rates: RateBook) -> AdvanceSum:
    """One line per distinct price, at the rates of the month's first day. Raises `MissingFigureError`."""
    volumes: Counter[int] = Counter()
    for site in sites:
        volumes[_price(advance, site, month, rates)] += site.wh
    return at_prices(volumes, rates.on(RateKey(RateKind.VAT), month.first_day))


def at_prices(volumes: Mapping[int, int], vat_percent: Decimal) -> AdvanceSum:
    """The sum of Wh by their price."""
    lines = tuple(
        AdvanceLine(wh, price, round_half_up(wh * price, WH_PER_MWH)) for price, wh in volumes.items()
    )
    net = sum(line.amount for line in lines)
    return AdvanceSum(lines, net, percent_of(net, vat_percent), vat_percent)


def _price(advance: Advance, site: DeclaredSite, month: Month, rates: RateBook) -> int:
    def key(kind: RateKind) -> RateKey:
        return RateKey.for_site(kind, site.dso, site.voltage_class, site.trade_zone)

    def rate(kind: RateKind, day: date = month.first_day) -> Fraction:
        return Fraction(rates.on(key(kind), day)) * 100

    price = Fraction(advance.energy.addend) * PER_KWH
    if advance.energy.base is not Base.NONE:
        kind, day = RateKind(advance.energy.base.value), (month - advance.months_back).first_day
        if kind is RateKind.PURCHASE_B and rates.get(key(RateKind.PURCHASE_B_PUBLISHED), day) is not None:
            kind = RateKind.PURCHASE_B_PUBLISHED
        base = rate(kind, day)
        if kind is RateKind.HOUSEHOLD:
            base /= 1 + Fraction(rates.on(key(RateKind.VAT), day)) / 100
        price += base * Fraction(advance.energy.factor)
    if advance.transmission:
        price += rate(RateKind.TRANSMISSION)
    if advance.distribution:
        price += rate(RateKind.DISTRIBUTION)
    return rounded(price * Fraction(advance.uplift))


def usual_due(terms: Terms, advance: Advance, month: Month, calendar: Calendar) -> date:
    return due_dates.moved((month - 1).day(advance.due_day), terms.payment, calendar)


def invoice_day(terms: Terms, advance: Advance, month: Month, calendar: Calendar) -> date:
    """The last day on which the invoice still gives the notice that the offer promises."""
    named = (month - 1).day(advance.due_day)
    return min(named, usual_due(terms, advance, month, calendar)) - advance.invoice_days_ahead * DAY


def due(
    terms: Terms, advance: Advance, month: Month, calendar: Calendar, *, issued_on: date, is_increase: bool
) -> date:
    """The usual date; for an increase after it, the last day for that change; else that of a late issue."""
    dates = [usual_due(terms, advance, month, calendar)]
    if is_increase and (change := terms.volumes.single_change):
        dates.append(due_dates.moved(cutoffs.last_day(change.until, month), terms.payment, calendar))
    ahead = (day for day in dates if day >= issued_on)
    return next(ahead, None) or due_dates.after_late_issue(issued_on, terms.payment, calendar)
