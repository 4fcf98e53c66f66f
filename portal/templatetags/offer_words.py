"""`{% load offer_words %}`: an offer's terms in the reader's language."""

from django import template
from django.utils.translation import get_language

from billing.contracts import plain_words
from offers.terms import Terms, Text
from portal.showcase.queries import in_plain_words

register = template.Library()


@register.simple_tag
def offer_sections(terms: Terms, rates: plain_words.Rates | None = None) -> list[plain_words.Section]:
    return in_plain_words(terms, rates or None)


@register.simple_tag
def price_words(terms: Terms, rates: plain_words.Rates) -> dict[str, str]:
    """The prices of energy, margin and export, where the offer has them."""
    supply = terms.supply
    return {
        "energy": plain_words.price(supply.energy, rates, with_vat=supply.with_vat),
        "margin": plain_words.price(supply.margin, rates) if supply.margin else "",
        "export": plain_words.price(terms.export.price, rates) if terms.export else "",
    }


@register.filter
def worded(text: Text) -> str:
    return text.in_language(get_language())
