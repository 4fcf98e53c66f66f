from decimal import Decimal

import pytest

from offers import catalogue
from offers.eligibility import Applicant, Criterion, SiteFacts, unmet
from offers.terms.joining import Statement


def failing(code, applicant):
    terms = catalogue.load()[code]
    return unmet(terms.criteria, applicant, export=terms.export)


@pytest.mark.parametrize("code", catalogue.load())
def test_unknown_facts_fail_nothing(code):
    assert failing(code, Applicant(sites=[SiteFacts()])) == []


@pytest.mark.parametrize(
    ("code", "facts", "expected"),
    [
        ("mek-100", {"contracted_kw": 50}, Criterion.POWER),
        ("mek-100", {"contracted_kw": Decimal("50.001")}, None),
        ("mek-100", {"contracted_kw": 100}, None),
        ("mek-100", {"contracted_kw": Decimal("100.001")}, Criterion.POWER),
        ("mek-100", {"group": "b"}, Criterion.GROUP),
        ("mek-100", {"has_storage": True}, Criterion.STORAGE),
        ("mek-100", {"contracted_kw": 60, "export_kw": 60}, None),
        ("vimk-8", {"contracted_kw": 60, "export_kw": 30}, None),
        ("vimk-8", {"contracted_kw": 60, "export_kw": 31}, Criterion.EXPORT_SHARE),
        ("vimk-8", {"contracted_kw": 60, "installed_kw": 60}, None),
        ("vimk-8", {"contracted_kw": 60, "installed_kw": 61}, Criterion.GENERATOR_POWER),
        ("vimk-8", {"installed_kw": 0, "has_storage": True}, Criterion.GENERATOR),
        ("vimk-8", {"has_green_tariff": True}, Criterion.GREEN_TARIFF),
        ("de-self", {"installed_kw": 0}, None),
        ("de-self", {"installed_kw": 0, "has_storage": False}, Criterion.GENERATOR),
        ("okko-4", {"dso": "00131512"}, None),
        ("okko-4", {"dso": "99009012"}, Criterion.OPERATOR),
    ],
)
def test_a_site_is_held_to_the_offers_figures(code, facts, expected):
    found = failing(code, Applicant(sites=[SiteFacts(**facts)]))
    assert [each.criterion for each in found] == ([expected] if expected else [])


def test_the_applicants_kind_status_and_statements_count():
    confirmed = frozenset(Statement) - {Statement.NO_OVERDUE_DEBT}
    found = failing("okko-4", Applicant(kind="household", is_protected=True, confirmed=confirmed))
    assert [each.criterion for each in found] == [Criterion.KIND, Criterion.PROTECTED, Criterion.STATEMENT]
    assert found[-1].statement is Statement.NO_OVERDUE_DEBT
