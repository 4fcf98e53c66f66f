from datetime import date

import pytest

from offers import catalogue, contract_dates
from offers.workdays import Calendar

OFFERS = catalogue.load()


@pytest.mark.parametrize(
    ("code", "due"), [("vimk-8", date(2026, 11, 30)), ("okko-4", date(2026, 12, 10)), ("volyn-834", None)]
)
def test_the_last_day_to_decline_a_renewal(code, due):
    assert contract_dates.renewal_notice_due(OFFERS[code].lifecycle, term_ends_on=date(2026, 12, 31)) == due


@pytest.mark.parametrize(
    ("code", "announced_on", "earliest"),
    [
        ("mek-small", date(2026, 7, 2), date(2026, 7, 22)),
        ("volyn-834", date(2026, 7, 2), date(2026, 8, 1)),
        ("volyn-834", date(2026, 7, 3), date(2026, 9, 1)),
    ],
)
def test_new_terms_wait_for_their_notice_and_for_the_supply_period(code, announced_on, earliest):
    lifecycle = OFFERS[code].lifecycle
    assert (
        contract_dates.earliest_new_terms(lifecycle, announced_on=announced_on, calendar=Calendar())
        == earliest
    )


@pytest.mark.parametrize(
    ("made_on", "due"), [(date(2026, 3, 31), date(2026, 4, 30)), (date(2026, 1, 31), date(2026, 3, 2))]
)
def test_an_answer_is_due_in_a_month_on_a_working_day(made_on, due):
    assert contract_dates.answer_due(made_on, Calendar()) == due
