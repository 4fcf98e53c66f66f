"""A consumer's own hourly prices for today and tomorrow, where the offer follows the day-ahead market."""

from datetime import date
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.market import queries as markets
from billing.settlements.estimating import as_it_stands, cut
from offers.hours import DAY, Month
from offers.pricing import ContractMonth, Market, SiteMonth
from offers.pricing.price_list import PriceList
from offers.pricing.tariff import Tariff
from offers.terms import Base, Terms
from offers.units import rounded


class HourPrice(NamedTuple):
    """Kopecks per MWh."""

    #: The hour's index in its month.
    position: int
    import_price: int
    #: Below the limit and before K. `None` where export is not bought.
    export_price: int | None


class DayPrices(NamedTuple):
    day: date
    #: Empty until every figure that the prices follow is known.
    hours: list[HourPrice]
    #: The import prices include VAT.
    with_vat: bool = False


def follows_market(terms: Terms) -> bool:
    return any(formula.base is Base.DAM for price in terms.prices for formula in price.formulas)


def coming_prices(contract: Contract, eic: str, *, today: date) -> list[DayPrices]:
    """Today and tomorrow, if the site is then supplied at a price that follows the market."""
    book, days = OfferBook(), [today, today + DAY]
    months = {
        month: (as_it_stands(contract, month, book), markets.market(month))
        for month in set(map(Month.of, days))
    }
    found = []
    for day in days:
        whole, market = months[Month.of(day)]
        part = cut(whole, day, day)
        if any(follows_market(period.terms) for period in part.periods):
            found += [_prices(part, site, market, day) for site in part.sites if site.eic == eic]
    return found


def _prices(part: ContractMonth, site: SiteMonth, market: Market, day: date) -> DayPrices:
    tariff = Tariff(part.periods, site, PriceList(market))
    if tariff.gaps or tariff.export_gaps:
        return DayPrices(day, [])
    hours = [
        HourPrice(
            index,
            sum(rounded(charge.price[index]) for charge in tariff.charges.values()),
            rounded(tariff.export_price[index]) if tariff.exports else None,
        )
        for index in range(tariff.span.start, tariff.span.stop)
    ]
    return DayPrices(day, hours, all(key.with_vat for key in tariff.charges))
