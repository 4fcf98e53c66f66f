from offers import catalogue
from offers.terms import Base, Terms, ZoneName
from portal.staff import term_labels, terms

SPELLED_OUT = {"Formula", "Price", "Text", "Zone", "ZonePlan", "Base", "ZoneName", "ConsumerKind", "Group"}


def test_every_key_and_value_of_the_vocabulary_has_words():
    parts = [part for name, part in Terms.model_json_schema()["$defs"].items() if name not in SPELLED_OUT]
    fields = [(key, field) for part in parts for key, field in part.get("properties", {}).items()]
    choices = [*parts, *(field.get("items", field) for _, field in fields)]
    values = {value for each in choices for value in each.get("enum", ()) if isinstance(value, str)}
    assert {key for key, _ in fields} <= set(term_labels.KEYS)
    assert values == set(term_labels.VALUES)
    assert set(term_labels.BASES) == set(Base) - {Base.NONE}
    assert set(term_labels.ZONES) == set(ZoneName)


def test_every_offer_of_the_catalogue_reads_without_a_key_of_the_vocabulary():
    for offer in catalogue.load().values():
        assert "_" not in str([rows for _, rows in terms.sections(offer)])


def test_a_price_reads_as_its_formula(english):
    price = {"base": "dam", "factor": "0.95", "addend": "-0.1", "floor": {"addend": "0"}}
    offer = Terms.model_validate(catalogue.load()["vimk-8"].model_dump() | {"export": {"price": price}})
    assert dict(dict(terms.sections(offer))["Price of export"])["Price"] == (
        "the hour’s day-ahead price × 0.95 − 0.10 UAH/kWh; at least 0.00 UAH/kWh"
    )
