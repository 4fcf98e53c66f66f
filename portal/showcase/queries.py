from datetime import date

from billing.contracts.models import SystemOperator
from billing.contracts.plain_words import Rates
from billing.market import queries as market
from offers.pricing import RateKey, RateKind

_NATIONAL = (RateKind.TRANSMISSION, RateKind.HOUSEHOLD, RateKind.VAT)


def national_rates(on: date) -> Rates:
    """The rates in force that are the same for everyone."""
    book = market.rate_book(market.rates().filter(kind__in=_NATIONAL))
    return {kind: value for kind in _NATIONAL if (value := book.get(RateKey(kind), on)) is not None}


def operators() -> list[tuple[str, str]]:
    """The code and name of each operator that is named or has a tariff. The code stands in for a name."""
    names = dict(SystemOperator.objects.values_list("code", "name"))
    priced = market.rates().filter(kind=RateKind.DISTRIBUTION).values_list("dso", flat=True)
    return [*names.items(), *((code, code) for code in sorted(set(priced) - names.keys()))]
