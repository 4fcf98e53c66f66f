"""An offer in plain words, made from the very terms that bills are calculated by."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.plain_words import dates, joining, prices
from billing.contracts.plain_words.formulas import Rates, price
from offers.terms import Terms

__all__ = ["Rates", "Section", "price", "sections"]


class Section(NamedTuple):
    title: str
    sentences: list[str]


def sections(terms: Terms, rates: Rates | None = None) -> list[Section]:
    """All that the offer says, in the active language. Figures in `rates` are quoted beside their names."""
    said = [
        (_("What you pay"), prices.supply(terms.supply, rates)),
        (_("Zones of the day"), prices.zones(terms.supply)),
        (_("What export earns"), prices.export(terms.export, rates)),
        (_("Paying ahead"), prices.advance(terms.advance, rates)),
        (_("When to pay"), dates.payment(terms.payment)),
        (_("Invoices and acts"), dates.documents(terms.documents)),
        (_("Volumes and forecasts"), dates.volumes(terms.volumes)),
        (_("If you miss the declared volume"), prices.imbalance(terms.imbalance)),
        (_("If you pay late"), dates.late(terms.late, terms.criteria)),
        (_("Who the offer is for"), joining.criteria(terms)),
        (_("How the contract starts"), joining.start(terms.lifecycle)),
        (_("Term, changes and leaving"), joining.term(terms.lifecycle)),
    ]
    return [Section(title, sentences) for title, each in said if (sentences := list(each))]
