from datetime import date

from django.utils.translation import get_language

from billing.contracts.models import OfferVersion, SystemOperator
from billing.contracts.plain_words import Rates, Section, sections
from billing.market import queries as market
from offers.pricing import RateKey, RateKind
from offers.terms import Terms

_NATIONAL = (RateKind.TRANSMISSION, RateKind.HOUSEHOLD, RateKind.VAT)


def national_rates(on: date) -> Rates:
    """The rates in force that are the same for everyone."""
    book = market.rate_book(market.rates().filter(kind__in=_NATIONAL))
    return {kind: value for kind in _NATIONAL if (value := book.get(RateKey(kind), on)) is not None}


def in_plain_words(terms: Terms, rates: Rates | None) -> list[Section]:
    """Terms hold only the code of the offer that they fall back to. A reader is given its name."""
    code = terms.lifecycle.fallback
    if code and (fallback := OfferVersion.objects.filter(offer__code=code).order_by("version").last()):
        named = terms.lifecycle.model_copy(
            update={"fallback": fallback.terms.name.in_language(get_language())}
        )
        terms = terms.model_copy(update={"lifecycle": named})
    return sections(terms, rates)


def operators() -> list[tuple[str, str]]:
    """The code and name of each operator that is named or has a tariff. The code stands in for a name."""
    names = dict(SystemOperator.objects.values_list("code", "name"))
    priced = market.rates().filter(kind=RateKind.DISTRIBUTION).values_list("dso", flat=True)
    return [*names.items(), *((code, code) for code in sorted(set(priced) - names.keys()))]
