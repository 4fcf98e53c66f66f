"""A month that has no bill yet, calculated as far as its data goes. Nothing here is stored."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from django.db.models import prefetch_related_objects

from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.market import queries as markets
from billing.settlements import gathering
from offers import pricing
from offers.hours import DAY, Month
from offers.pricing import Bill, ContractMonth, HoldReason, Market


class Estimate(NamedTuple):
    contract: ContractMonth
    market: Market
    bill: Bill
    #: The last day counted.
    through: date


class NoEstimate(NamedTuple):
    #: `None`: no day of supply has ended yet.
    reason: HoldReason | None


def estimate(contract: Contract, month: Month, book: OfferBook, *, today: date) -> Estimate | NoEstimate:
    """From the month's first day of supply to the last before `today`, or before the first gap in figures."""
    whole, market = as_it_stands(contract, month, book), markets.market(month)
    through = min(today - DAY, month.last_day, contract.ends_on or date.max)
    # A monthly volume belongs to all the days of its month, so it cannot be counted for some of them.
    least = max((site.last for site in whole.sites if site.read_monthly and site.last), default=date.min)
    reason = HoldReason.VOLUME if through < least else None
    while through >= least and (part := cut(whole, month.first_day, through)).sites:
        [result] = pricing.calculate([part], market, preliminary=True)
        if isinstance(result, Bill):
            return Estimate(part, market, result, through)
        if result.bill:
            return Estimate(part, market, result.bill, through)
        gaps = [cause for cause in result.causes if not cause.reason.is_releasable]
        first_gap = min(gaps, key=lambda cause: cause.day or date.min)
        reason, through = first_gap.reason, min(first_gap.day or month.first_day, through) - DAY
    return NoEstimate(reason)


def as_it_stands(contract: Contract, month: Month, book: OfferBook) -> ContractMonth:
    """The calculator's input from the latest version of everything."""
    prefetch_related_objects([contract], "sites", "offers")
    [whole] = gathering.contract_months(gathering.bases([contract], month, book), book)
    return whole


def cut(whole: ContractMonth, first: date, last: date) -> ContractMonth:
    """Only the days from `first` through `last`, and the sites and terms that have any of them."""
    periods = [
        replace(each, first=max(each.first, first), last=min(each.last, last)) for each in whole.periods
    ]
    spans = [(site, max(site.first or first, first), min(site.last or last, last)) for site in whole.sites]
    return replace(
        whole,
        periods=[period for period in periods if period.first <= period.last],
        sites=[replace(site, first=start, last=end) for site, start, end in spans if start <= end],
    )
