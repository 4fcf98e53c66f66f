"""Which contracts' prices a change of a regulated tariff reaches, and telling them of it."""

from collections.abc import Iterator
from datetime import date

from billing.contracts.models import Site, SystemOperator
from billing.contracts.queries import OfferBook, in_full
from billing.core.changes import chunks
from billing.lifecycle import notices
from billing.market import queries as markets
from billing.market.models import Rate
from offers.hours import DAY
from offers.pricing import RateKind
from offers.terms import Supply

REGULATED = (RateKind.TRANSMISSION, RateKind.DISTRIBUTION, RateKind.HOUSEHOLD, RateKind.UNIVERSAL)
#: A change that took effect longer ago than this is history, as on a new installation.
TOLD_FOR = 31 * DAY


def announce_changes(*, on: date) -> int:
    """Tell each contract once of each coming or recent change in its price, and count the new notices.

    A corrected figure is told anew. Whoever heard of a change that is then called off hears of that too.
    """
    rates, offers, count = markets.rate_book(), OfferBook(), 0
    operators = dict(SystemOperator.objects.values_list("code", "name"))
    recent = markets.last_rate_versions().filter(kind__in=REGULATED, starts_on__gte=on - TOLD_FOR)
    for rate in recent.order_by("starts_on", "pk"):
        former, coming = (rates.get(rate.key, day) for day in (rate.starts_on - DAY, rate.starts_on))
        if former is None:
            continue
        if coming is None or coming == former:
            change, contract_ids = None, notices.told_of_tariff(_earlier_versions(rate))
        else:
            change, contract_ids = (former, coming), _reached(rate, offers)
        operator = operators.get(rate.dso, rate.dso)
        count += notices.announce_tariff(contract_ids, rate, change, operator=operator, on=on)
    return count


def _earlier_versions(rate: Rate) -> list[int]:
    same = Rate.objects.filter(**rate.key._asdict(), starts_on=rate.starts_on, version__lt=rate.version)
    return list(same.values_list("pk", flat=True))


def _reached(rate: Rate, offers: OfferBook) -> Iterator[int]:
    """The contracts that are supplied both before the rate's day and on it, at a price that it enters."""
    sites = Site.objects.filter(starts_on__lt=rate.starts_on).exclude(ends_on__lt=rate.starts_on)
    if rate.key.kind.is_per_operator:
        sites = sites.filter(dso=rate.dso, voltage_class=rate.voltage_class)
    for contract_ids in chunks(sorted(set(sites.values_list("contract", flat=True)))):
        for contract in in_full(contract_ids):
            stretches = offers.stretches(contract.offer_list, rate.starts_on, rate.starts_on)
            if any(_enters(rate.key.kind, each.version.terms.supply) for each in stretches):
                yield contract.pk


def _enters(kind: RateKind, supply: Supply) -> bool:
    if kind is RateKind.TRANSMISSION:
        return supply.transmission != "inside"
    if kind is RateKind.DISTRIBUTION:
        return supply.distribution != "inside"
    prices = filter(None, (supply.energy, supply.margin))
    return any(RateKind(base) is kind for price in prices for base in price.rate_bases)
