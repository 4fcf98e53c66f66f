from decimal import Decimal

import pytest

from billing.contracts import criteria
from billing.contracts.operations import add_system_operators
from offers import catalogue
from offers.eligibility import Applicant, SiteFacts, unmet
from offers.terms import Criteria
from offers.terms.joining import Statement


def explained(code, applicant):
    terms = catalogue.load()[code]
    return [criteria.explain(each, terms) for each in unmet(terms.criteria, applicant, export=terms.export)]


def test_every_statement_has_words():
    assert set(criteria.STATEMENTS) == set(Statement)


def test_an_offers_requirements_read_as_sentences():
    assert criteria.requirements(catalogue.load()["universal"])[:3] == [
        "Лише для ФОП та юридичних осіб.",
        "Договірна потужність має бути не більше ніж 50 кВт.",
        "Споживач є власником або користувачем об’єкта.",
    ]


def test_an_unmet_criterion_names_the_site_and_its_figure(english):
    assert explained("mek-100", Applicant(sites=[SiteFacts(eic="A", contracted_kw=Decimal("120.500"))])) == [
        "A: Contracted power must be above 50 kW and at most 100 kW. "
        "The site has: contracted power of 120.5 kW."
    ]


@pytest.mark.parametrize("code", catalogue.load())
def test_whatever_is_unmet_has_words_of_its_own(code):
    sites = [
        SiteFacts(
            eic="A", group="a", dso="1", contracted_kw=1, installed_kw=2, export_kw=2, has_storage=True
        ),
        SiteFacts(eic="B", group="b", installed_kw=0, has_storage=False, has_green_tariff=True),
    ]
    words = explained(
        code, Applicant(kind="household", is_protected=True, confirmed=frozenset(), sites=sites)
    )
    assert len(set(words)) == len(words) > 0


def test_an_operator_with_no_known_name_is_listed_by_code(db):
    add_system_operators({"99009012": "АТ «Приклад Мережі»"})
    listed = Criteria(dsos=("99000011", "99009012"))
    assert criteria.served_operators(listed) == ["АТ «Приклад Мережі»", "99000011"]
