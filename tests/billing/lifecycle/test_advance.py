from datetime import date

import pytest

from billing.core.errors import RefusedError
from billing.lifecycle import operations, wording
from billing.lifecycle.operations import advance
from billing.lifecycle.operations.steps import DateError
from billing.lifecycle.queries import Standing
from offers.hours import DAY, Month
from tests import builders
from tests.lifecycle_builders import ask_for, at, happened, stricter

pytestmark = pytest.mark.django_db

NEW_YEAR = date(2027, 1, 1)
JUNE_1, JUNE_21 = date(2026, 6, 1), date(2026, 6, 21)


def test_a_contract_renews_once_each_new_year_also_after_missed_days():
    stays, leaves = (builders.contract(starts_on=JUNE_1) for _ in range(2))
    operations.decline_renewal(leaves, **at(JUNE_1))
    assert advance(on=NEW_YEAR - DAY) == {}
    assert advance(on=NEW_YEAR) == {"renewed": 1}
    assert advance(on=NEW_YEAR) == {}
    advance(on=date(2029, 3, 3))
    assert happened(stays, "renewed") == [NEW_YEAR, date(2028, 1, 1), date(2029, 1, 1)]
    assert happened(leaves, "renewed") == []


def test_a_supply_period_extends_by_months_until_the_offers_end_ends_the_contract():
    contract = builders.contract("volyn-834", starts_on=date(2026, 10, 10))
    late_comer = builders.contract("volyn-834", starts_on=NEW_YEAR)
    assert advance(on=date(2026, 10, 31)) == {}
    assert advance(on=NEW_YEAR - DAY) == {"extended": 2}
    assert advance(on=NEW_YEAR) == {"expired": 1}
    assert advance(on=date(2027, 3, 1)) == {}
    assert (contract.sites.get().ends_on, late_comer.sites.get().ends_on) == (NEW_YEAR - DAY, None)


def test_an_offers_end_never_cancels_a_billed_month():
    builders.offer("volyn-834", code="short", lifecycle={"ends_on": date(2026, 2, 28)})
    contract = builders.contract("short")
    builders.settled(contract)
    advance(on=date(2026, 5, 1))
    builders.close()
    assert happened(contract, "expired") == [date(2026, 3, 31)]
    assert contract.settlements.count() == 1


def test_a_contract_that_moves_to_another_offer_outlives_the_first():
    contract = builders.contract("volyn-834")
    on = date(2026, 12, 1)
    assert Standing(contract, on).coming_end == NEW_YEAR - DAY
    operations.answer_request(ask_for(contract, "vimk-8", NEW_YEAR, on), grant=True, **at(on))
    assert Standing(contract, on).coming_end is None
    assert "expired" not in advance(on=NEW_YEAR)


def test_the_queries_do_not_grow_with_the_contracts(django_assert_max_num_queries):
    for offer in ["vimk-8", "volyn-834"] * 4:
        builders.contract(offer, starts_on=date(2026, 11, 1))
    with django_assert_max_num_queries(17):
        assert advance(on=NEW_YEAR) == {"renewed": 4, "extended": 4, "expired": 4}


def test_new_terms_need_their_notice_only_where_the_offer_has_consumers():
    contract = builders.contract("mek-small")
    operations.announce_terms(stricter("mek-100"), effective_from=JUNE_1, on=JUNE_1)
    with pytest.raises(DateError, match=r"21\.06\.2026"):
        operations.announce_terms(stricter("mek-small"), effective_from=JUNE_21 - DAY, on=JUNE_1)
    for _ in range(2):
        version = operations.announce_terms(stricter("mek-small"), effective_from=JUNE_21, on=JUNE_1)
    assert (version.version, happened(contract, "terms_announced")) == (2, [JUNE_21])
    new = Standing(contract, JUNE_1).new_terms
    [difference] = wording.differences(new.former, new.coming)
    assert "21" in difference.former[0]
    assert "30" in difference.coming[0]


def test_new_terms_are_refused_until_they_take_effect_and_silence_accepts_them():
    refuses, is_silent = builders.contract("mek-small"), builders.contract("mek-small")
    builders.offer("mek-small", effective_from=JUNE_21, lifecycle={"leaving_days": 30})
    assert advance(on=JUNE_1)["terms_announced"] == 2
    operations.refuse_terms(refuses, **at(JUNE_21 - DAY))
    assert refuses.ends_on == JUNE_21 - DAY
    assert advance(on=JUNE_21 - DAY) == {}
    with pytest.raises(RefusedError):
        operations.refuse_terms(is_silent, **at(JUNE_21))
    assert advance(on=JUNE_21) == {"terms_accepted": 1}


def test_a_consumer_on_the_way_to_an_offer_hears_of_its_new_terms():
    contract = builders.contract("volyn-834")
    operations.answer_request(ask_for(contract, "vimk-8", date(2026, 8, 1), JUNE_1), grant=True, **at(JUNE_1))
    assert "terms_announced" not in advance(on=JUNE_1)
    operations.announce_terms(stricter("vimk-8"), effective_from=JUNE_21, on=JUNE_1)
    assert happened(contract, "terms_announced") == [date(2026, 8, 1)]


def test_new_zones_are_billed_from_their_month_with_no_daily_run_between():
    contract, april = builders.contract("household", group="a"), Month(2026, 4)
    for month, zones in [(april, 2), (april + 1, 3)]:
        asked = ask_for(contract, "household", month.first_day, date(2026, 3, 10), zones=zones)
        operations.answer_request(asked, grant=True, **at(date(2026, 3, 11)))
    bills = [builders.settled(contract, month) for month in (april - 1).through(april + 1)]
    assert [bill.basis.sites[0].particulars.zones for bill in bills] == [1, 2, 3]
    advance(on=date(2026, 6, 9))
    assert contract.sites.values_list("zones", "coming_zones").get() == (3, {})


def test_new_zones_do_not_reach_the_month_before_them():
    contract, april = builders.contract("household", group="a"), Month(2026, 4)
    asked = ask_for(contract, "household", april.first_day, date(2026, 3, 10), zones=2)
    operations.answer_request(asked, grant=True, **at(date(2026, 3, 11)))
    assert "zones_changed" not in advance(on=april.first_day)
    assert builders.settled(contract).basis.sites[0].particulars.zones == 1
    assert advance(on=april.day(9)) == {"zones_changed": 1}
    assert builders.settled(contract, april).basis.sites[0].particulars.zones == 2
