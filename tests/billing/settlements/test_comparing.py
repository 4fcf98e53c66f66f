from datetime import date

import pytest

from billing.settlements.comparing import compare_contract
from offers.pricing import RateKind
from tests import builders
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

APRIL, MAY = MARCH + 1, MARCH + 2
TODAY = date(2026, 6, 10)
NOON = builders.at_noon(11_000)


def totals(comparison):
    return {(each.terms.code, each.zones): each.total for each in comparison.ranked if not each.is_present}


@pytest.mark.parametrize("code", ["vimk-8", "mek-household", "okko-4", "de-self"])
def test_the_present_offer_costs_what_its_bills_say(code):
    contract = builders.contract(code, starts_on=MARCH.first_day, sites=2)
    builders.settled(contract, given=0 if code == "de-self" else NOON)
    builders.prices(APRIL)
    before = compare_contract(contract, on=TODAY)
    assert before.present.costs == {MARCH: contract.settlements.get().balance}
    # Priced afresh among the others, it came to the same sums, so it is not listed twice.
    assert (code, before.present.zones) not in totals(before)


def test_another_offer_costs_what_a_twin_on_it_is_billed():
    contract, twin = (builders.contract(code, starts_on=MARCH.first_day) for code in ("vimk-8", "volyn-834"))
    builders.settled(contract, given=NOON)
    billed = builders.settled(twin, given=NOON).balance
    assert totals(compare_contract(contract, on=TODAY))["volyn-834", None] == billed


def test_each_choice_of_zones_is_ranked_cheapest_first():
    contract = builders.contract("household", starts_on=APRIL.first_day, installed_kw=None)
    builders.settled(contract, APRIL, taken=[1000] + [0] * 23)
    comparison = compare_contract(contract, on=TODAY)
    own = [(each.zones, each.total) for each in comparison.ranked if each.terms.code == "household"]
    assert own == [(3, 5184), (2, 6480), (1, 12960)]
    assert "mek-household" in {each.terms.code for each in comparison.unfit}


def test_a_forecast_is_assumed_perfect_beside_the_real_one():
    contract = builders.contract("de-self", starts_on=APRIL.first_day)
    builders.prices(APRIL)
    builders.meter(contract, APRIL, given=NOON)
    builders.forecast(contract, APRIL, given=builders.at_noon(5000))
    comparison = compare_contract(contract, on=TODAY)
    # 300 kWh at 0.70 × 5.00, of which the real forecast earned half.
    assert comparison.present.total - totals(comparison)["de-self", None] == 52_500


@pytest.mark.parametrize(("known", "compared"), [([MARCH, MAY], [MARCH, MAY]), ([MAY], [MARCH, APRIL, MAY])])
def test_a_missing_rate_never_makes_an_offer_look_cheaper(known, compared):
    contract = builders.contract(starts_on=MARCH.first_day)
    for month in (MARCH, APRIL, MAY):
        builders.market.store_prices({month: builders.hourly(month, 500_000)}, source="приклад")
        builders.meter(contract, month)
    for month in known:
        builders.rate(RateKind.UNIVERSAL, month.first_day, 10_000)
    comparison = compare_contract(contract, on=TODAY)
    assert all(list(each.costs) == compared for each in comparison.ranked)
    assert set(comparison.left_out) == {MARCH, APRIL, MAY} - set(compared)
    assert ("universal" in {each.terms.code for each in comparison.unpriced}) == (len(known) == 1)


@pytest.mark.parametrize(
    ("starts_on", "ends_on", "months"),
    [
        (date(2025, 1, 1), None, (MAY - 11).through(MAY)),
        (date(2026, 2, 2), date(2026, 5, 30), [MARCH, APRIL]),
        (date(2026, 6, 1), None, []),
    ],
)
def test_only_the_last_twelve_whole_months_of_the_term_are_tried(starts_on, ends_on, months):
    comparison = compare_contract(builders.contract(starts_on=starts_on, ends_on=ends_on), on=TODAY)
    assert (comparison.ranked, list(comparison.left_out)) == ([], months)
