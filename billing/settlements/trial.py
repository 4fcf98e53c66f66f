"""What a billed month would have come to on terms that are not published yet. Nothing is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from django.db.models import QuerySet

from billing.contracts.models import Contract, Offer
from billing.contracts.queries import OfferBook, offers_between
from billing.market import queries as markets
from billing.market.queries import MarketPins
from billing.settlements import gathering, reasons
from billing.settlements.models import MarketVersion, Settlement
from billing.settlements.queries import settlements
from offers.hours import Month
from offers.pricing import ContractMonth, Held, Period, calculate
from offers.terms import Terms

MOST_CONTRACTS = 200


class Tried(NamedTuple):
    """One contract's month. The sums are balances: a negative one is paid to the consumer."""

    contract: Contract
    billed: int
    #: `None` where the terms would hold the month, for `reason`.
    supposed: int | None
    reason: str = ""

    @property
    def difference(self) -> int:
        return 0 if self.supposed is None else self.supposed - self.billed


@dataclass(frozen=True)
class Trial:
    """The totals leave out held contracts on both sides."""

    month: Month
    #: The largest difference first.
    priced: list[Tried]
    held: list[Tried]
    #: Contracts beyond the limit.
    untried: int

    @property
    def billed(self) -> int:
        return sum(each.billed for each in self.priced)

    @property
    def difference(self) -> int:
        return sum(each.difference for each in self.priced)

    @property
    def supposed(self) -> int:
        return self.billed + self.difference


def billed_months() -> list[Month]:
    """The latest first."""
    return list(MarketVersion.objects.order_by("-month").values_list("month", flat=True).distinct())


def try_terms(terms: Terms, *, month: Month, offer: Offer | None, limit: int = MOST_CONTRACTS) -> Trial:
    """Prices the month's bills again, with `terms` in place of `offer`, or of whichever offer they were on.

    Takes the first `limit` by account number, each with the very data and rates that it was billed on.
    """
    rows = _billed(month, offer)
    chosen = list(rows.select_related("contract__consumer").order_by("contract__account")[:limit])
    by_market = defaultdict(list)
    for settlement in chosen:
        # One with no sites only cancels an earlier bill.
        if settlement.basis.sites:
            by_market[settlement.market_id].append(settlement)
    book = OfferBook()
    tried = [each for group in by_market.values() for each in _price(group, terms, offer, book)]
    tried.sort(key=lambda each: (-abs(each.difference), each.contract.account))
    return Trial(
        month=month,
        priced=[each for each in tried if each.supposed is not None],
        held=[each for each in tried if each.supposed is None],
        untried=rows.count() - len(chosen),
    )


def _billed(month: Month, offer: Offer | None) -> QuerySet[Settlement]:
    rows = settlements().filter(month=month)
    if offer is None:
        return rows
    choices = offers_between(month.first_day, month.last_day).filter(offer=offer)
    return rows.filter(contract__in=choices.values("contract"))


def _price(
    billed: Sequence[Settlement], terms: Terms, offer: Offer | None, book: OfferBook
) -> Iterator[Tried]:
    """For settlements that share a version of the market."""
    market = markets.market(billed[0].month, MarketPins.model_validate_json(billed[0].market.pins_json))
    months = gathering.contract_months([each.basis for each in billed], book)
    outcomes = calculate([_on_terms(each, terms, offer) for each in months], market)
    for settlement, outcome in zip(billed, outcomes, strict=True):
        if isinstance(outcome, Held):
            yield Tried(settlement.contract, settlement.balance, None, reasons.describe(outcome.causes))
        else:
            yield Tried(settlement.contract, settlement.balance, outcome.balance)


def _on_terms(actual: ContractMonth, terms: Terms, offer: Offer | None) -> ContractMonth:
    periods = [
        Period(terms, each.first, each.last) if offer is None or each.terms.code == offer.code else each
        for each in actual.periods
    ]
    return replace(actual, periods=periods)
