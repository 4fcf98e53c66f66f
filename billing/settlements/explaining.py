"""A settlement hour by hour, calculated again from the very versions that it was issued on."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.contracts.queries import OfferBook
from billing.market import queries as markets
from billing.market.queries import MarketPins
from billing.settlements import gathering
from billing.settlements.models import Settlement
from offers import pricing
from offers.pricing import ContractMonth, Market, Period, RateKey, RateKind, SiteHours, SiteMonth
from offers.pricing.results import MissingFigureError
from offers.terms import Terms


class RateRun(NamedTuple):
    """A rate that stood from `first` through `last`, in hryvnias per MWh."""

    kind: RateKind
    first: date
    last: date
    value: Decimal


@dataclass(frozen=True)
class Explanation:
    contract: ContractMonth
    market: Market
    sites: list[SiteHours]
    #: By EIC: the rates that the site's prices follow.
    rates: dict[str, list[RateRun]]


def explain(settlement: Settlement) -> Explanation:
    market = markets.market(settlement.month, MarketPins.model_validate_json(settlement.market.pins_json))
    [contract] = gathering.contract_months([settlement.basis], OfferBook())
    return explain_month(contract, market)


def explain_month(contract: ContractMonth, market: Market, *, preliminary: bool = False) -> Explanation:
    """For a month that the calculator has made a bill of."""
    return Explanation(
        contract=contract,
        market=market,
        sites=[
            pricing.explain(contract.periods, site, market, preliminary=preliminary)
            for site in contract.sites
        ],
        rates={
            site.eic: [run for period in contract.periods for run in _runs(site, period, market)]
            for site in contract.sites
        },
    )


def ordinary_export(explanation: Explanation, hours: SiteHours) -> list[int] | None:
    """What each hour's export would have earned with no emergency. `None` where a price for it is unknown."""
    if None in hours.day_ahead:
        return None
    site = next(site for site in explanation.contract.sites if site.eic == hours.eic)
    calm = replace(explanation.market, emergencies=())
    return pricing.explain(explanation.contract.periods, site, calm).export_amount


def _runs(site: SiteMonth, period: Period, market: Market) -> list[RateRun]:
    first, last = max(period.first, site.first or period.first), min(period.last, site.last or period.last)
    runs = []
    for kind in _rates_followed(period.terms, site):
        key = RateKey.for_site(kind, site.dso, site.voltage_class, site.trade_zone)
        # A rate that only export follows may be absent in a month with no export.
        with suppress(MissingFigureError):
            runs += [RateRun(kind, *run) for run in market.rates.runs(key, first, last)]
    return runs


def _rates_followed(terms: Terms, site: SiteMonth) -> list[RateKind]:
    supply, export = terms.supply, terms.export
    energy = supply.non_household if site.non_household and supply.non_household else supply.energy
    prices = [energy, supply.margin, *((export.price, export.above_limit) if export else ())]
    kinds = [RateKind(base) for price in prices if price for base in price.rate_bases]
    if supply.transmission != "inside":
        kinds.append(RateKind.TRANSMISSION)
    if supply.distribution != "inside":
        kinds.append(RateKind.DISTRIBUTION)
    return list(dict.fromkeys(kinds))
