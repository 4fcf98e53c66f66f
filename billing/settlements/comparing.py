"""What a consumer's own months would have cost on each offer, by the calculator that makes the bills."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import prefetch_related_objects

from billing.contracts.models import Contract
from billing.contracts.on_offer import open_offers
from billing.contracts.queries import OfferBook
from billing.market.queries import market
from billing.settlements import gathering, reasons
from billing.settlements.queries import settlements
from offers.eligibility import Applicant, SiteFacts
from offers.hours import DAY, Month
from offers.pricing import Bill, ContractMonth, Held, calculate
from offers.pricing.supposing import supposed, zone_choices
from offers.terms import ConsumerKind, Group, Terms

MOST_MONTHS = 12


@dataclass(frozen=True)
class Option:
    """An offer with a choice of zones. Costs are balances: a negative one is paid to the consumer."""

    terms: Terms
    zones: int | None
    costs: dict[Month, int]
    #: Why each other month has no cost.
    gaps: dict[Month, str]
    #: The contract's months as they really went, under whichever terms were then in force.
    is_present: bool = False

    @property
    def total(self) -> int:
        return sum(self.costs.values())


class Excluded(NamedTuple):
    terms: Terms
    reasons: list[str]


@dataclass(frozen=True)
class Comparison:
    #: Every ranked option has a cost for these months, and for no other.
    months: list[Month]
    #: Cheapest first.
    ranked: list[Option]
    left_out: dict[Month, str]
    #: Offers that fit, but can be priced for too few of the months.
    unpriced: list[Excluded]
    unfit: list[Excluded]

    @property
    def present(self) -> Option | None:
        return next((option for option in self.ranked if option.is_present), None)


def compare_hours(months: Mapping[Month, ContractMonth], applicant: Applicant, *, on: date) -> Comparison:
    """Ranks the offers open `on` that day, on their terms of that day and each month's own rates."""
    return _compare(months, applicant, OfferBook(), on)


def compare_contract(contract: Contract, *, on: date) -> Comparison:
    """As `compare_hours`, over the contract's last twelve whole months, with its own bills among the rest."""
    prefetch_related_objects([contract], "sites", "offers", "consumer")
    book = OfferBook()
    last = Month.of(min(on, contract.ends_on + DAY) if contract.ends_on else on) - 1
    whole = [
        each for each in (last - (MOST_MONTHS - 1)).through(last) if each.first_day >= contract.starts_on
    ]
    billed = {each.month: each for each in settlements().filter(contract=contract, month__in=whole)}
    bases = [
        billed[month].basis if month in billed else gathering.bases([contract], month, book)[0]
        for month in whole
    ]
    months = dict(zip(whole, gathering.contract_months(bases, book), strict=True))
    version = book.contract_version(contract, on)
    zones = {site.zones for site in contract.sites.all()}
    present = None
    if version:
        own_zones = zones.pop() if len(zones) == 1 and zones <= set(zone_choices(version.terms)) else None
        costs = {month: settlement.balance for month, settlement in billed.items()}
        present = Option(version.terms, own_zones, costs, {}, is_present=True)
    return _compare(months, _applicant(contract, on), book, on, present)


def _applicant(contract: Contract, on: date) -> Applicant:
    day = min(on, contract.ends_on or on)
    sites = [site for site in contract.sites.all() if (site.ends_on or day) >= day]
    facts = [
        SiteFacts(
            eic=site.eic if len(sites) > 1 else "",
            group=Group(site.group),
            dso=site.dso,
            contracted_kw=site.contracted_kw,
            installed_kw=site.installed_kw or Decimal(0),
            export_kw=site.export_kw,
        )
        for site in sites
    ]
    return Applicant(kind=ConsumerKind(contract.consumer.kind), sites=facts)


def _compare(
    months: Mapping[Month, ContractMonth],
    applicant: Applicant,
    book: OfferBook,
    on: date,
    present: Option | None = None,
) -> Comparison:
    options: list[Option] = []
    unfit = []
    for offer in open_offers(book, on=on):
        if not (obstacles := offer.obstacles(applicant)):
            options += [Option(offer.terms, zones, {}, {}) for zones in zone_choices(offer.terms)]
        elif present is None or present.terms.code != offer.terms.code:
            unfit.append(Excluded(offer.terms, obstacles))

    for month, actual in months.items():
        cases = [(option, supposed(actual, month, option.terms, option.zones)) for option in options]
        if present and month not in present.costs:
            cases.append((present, actual))
        outcomes = calculate([case for _option, case in cases], market(month))
        for (option, _case), outcome in zip(cases, outcomes, strict=True):
            _note(option, month, outcome)

    if present:
        options = [present, *(option for option in options if not _repeats(option, present))]
    return _rank(sorted(months), options, unfit)


def _note(option: Option, month: Month, outcome: Bill | Held) -> None:
    if isinstance(outcome, Held):
        option.gaps[month] = reasons.describe(outcome.causes[:1])
    else:
        option.costs[month] = outcome.balance


def _repeats(option: Option, present: Option) -> bool:
    same_choice = (option.terms.code, option.zones) == (present.terms.code, present.zones)
    return same_choice and bool(present.costs) and present.costs.items() <= option.costs.items()


def _rank(months: Sequence[Month], options: Sequence[Option], unfit: list[Excluded]) -> Comparison:
    """An option that would cost the others more than half of their months is set aside instead."""
    kept: list[Option] = []
    unpriced: dict[str, Excluded] = {}
    common = set(months)
    for option in sorted(options, key=lambda each: (not each.is_present, -len(each.costs))):
        shared = common & option.costs.keys()
        if shared and (not kept or 2 * len(shared) >= len(kept[0].costs)):
            kept.append(option)
            common = shared
        elif common and not option.is_present:
            unpriced[option.terms.code] = Excluded(option.terms, [option.gaps[max(common - shared)]])

    compared = sorted(common) if kept else []
    ranked = [replace(option, costs={month: option.costs[month] for month in compared}) for option in kept]
    left_out = {
        month: next((option.gaps[month] for option in kept or options if month in option.gaps), "")
        for month in months
        if month not in compared
    }
    ranked.sort(key=lambda option: option.total)
    return Comparison(compared, ranked, left_out, list(unpriced.values()), unfit)
