from decimal import Decimal
from itertools import chain
from typing import get_args

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel, ValidationError

from billing.contracts import plain_words
from offers import catalogue
from offers.pricing import RateKind
from offers.terms import Formula, Price, Terms

RATES = {
    RateKind.HOUSEHOLD: Decimal(4320),
    RateKind.VAT: Decimal(20),
    RateKind.TRANSMISSION: Decimal("742.91"),
}
#: The page shows the name, the summary and the operators itself; the rest is no promise to a consumer.
NOT_IN_SECTIONS = {
    "Terms.format",
    "Terms.code",
    "Terms.name",
    "Terms.summary",
    "Terms.source",
    "Text.uk",
    "Text.en",
}
OTHER_VALUES = [
    *(None, True, False, 0, 1, 7, Decimal("0.5"), (), "2027-03-01", "09:30", "dam", "universal", "b", "peak"),
    *("added", "inside", "none", "surplus", "back", "forward", "issue", "nothing", "signing", "other-offer"),
    *(["company"], [[7, 12], [12, 23]]),
]


def places(model, path=()):
    for name in type(model).model_fields:
        value = getattr(model, name)
        yield f"{owner(type(model), name)}.{name}", (*path, name)
        if isinstance(value, BaseModel):
            yield from places(value, (*path, name))
        elif isinstance(value, tuple):
            for at, each in enumerate(value):
                if isinstance(each, BaseModel):
                    yield from places(each, (*path, name, at))


def owner(model, name):
    return "Formula" if model is Price and name in Formula.model_fields else model.__name__


def vocabulary(annotation=Terms):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{owner(annotation, name)}.{name}"
            yield from vocabulary(field.annotation)
    else:
        yield from chain.from_iterable(map(vocabulary, get_args(annotation)))


def changed(terms, path, value):
    """The terms as they were, where the change is not valid."""
    document = part = terms.model_dump(mode="json")
    try:
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = value
        return Terms.model_validate(document)
    except (ValidationError, TypeError, IndexError):
        return terms


def said(terms):
    return [sentence for section in plain_words.sections(terms, RATES) for sentence in section.sentences]


def test_every_term_of_the_vocabulary_changes_the_words():
    offers = list(catalogue.load().values())
    with_imbalance = next(each for each in offers if each.imbalance)
    offers.append(changed(with_imbalance, ("imbalance", "own_invoice_by_day"), 20))
    offers.append(changed(offers[0], ("payment", "distribution"), {"day": 20}))
    offers.append(changed(offers[0], ("export", "price", "floor"), {"addend": 1}))
    silent = set(vocabulary()) - NOT_IN_SECTIONS
    for terms in offers:
        words, fields = said(terms), {path: field for field, path in places(terms)}
        for path in sorted(fields, key=len, reverse=True):
            # A group of terms speaks through its members.
            speakers = {fields.get(path[:depth]) for depth in range(1, len(path) + 1)}
            variants = (changed(terms, path, value) for value in OTHER_VALUES)
            if speakers & silent and any(each is not terms and said(each) != words for each in variants):
                silent -= speakers
    assert silent == set()


@settings(max_examples=60, deadline=None)
@given(st.data(), st.sampled_from(sorted(catalogue.load())), st.sampled_from(["uk", "en"]))
def test_any_valid_terms_read_as_whole_sentences(data, code, language):
    terms = catalogue.load()[code]
    for _ in range(6):
        path = data.draw(st.sampled_from([path for _field, path in places(terms)]))
        terms = changed(terms, path, data.draw(st.sampled_from(OTHER_VALUES)))
    with translation.override(language):
        for sentence in said(terms):
            assert sentence[0].isupper()
            assert sentence.endswith(".")
            assert not any(leak in sentence for leak in ("None", "%s", "%(", "  "))


@pytest.mark.parametrize(
    ("code", "sentence"),
    [
        ("vimk-8", "Відпуск, без ПДВ: ціна РДН у цю годину − 0,30\xa0грн/кВт·год."),
        ("vimk-8", "До ціни додається тариф на передачу (0,74291\xa0грн/кВт·год)."),
        (
            "mek-household",
            "Електроенергія, з ПДВ: фіксована ціна для населення (4,32\xa0грн/кВт·год) × коефіцієнт зони.",
        ),
        ("mek-100", "Щоб розірвати договір, повідомте про це за 21 день."),
    ],
)
def test_an_offer_quotes_its_own_figures(code, sentence):
    assert sentence in said(catalogue.load()[code])


def test_the_household_price_loses_its_vat_as_a_ceiling_on_export():
    price = catalogue.load()["mek-household-capped"].export.price
    assert plain_words.price(price, RATES).endswith("фіксована ціна для населення (3,60\xa0грн/кВт·год)")


def test_the_cap_on_penalties_is_told_only_where_households_may_join():
    told = {code: any("0,01%" in each for each in said(terms)) for code, terms in catalogue.load().items()}
    assert (told["mek-household"], told["okko-4"]) == (True, False)
