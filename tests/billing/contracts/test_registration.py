from datetime import date
from decimal import Decimal

import pytest

from billing.contracts.models import Consumer, Contract, ContractOffer, Site, Supplier
from billing.contracts.operations import (
    ContractDraft,
    ContractError,
    OverlapError,
    SiteDraft,
    check_overlaps,
    publish_offers,
    register_contracts,
    save_supplier,
)
from billing.core.changes import Changes
from offers import catalogue

JANUARY, MARCH, APRIL = date(2026, 1, 1), date(2026, 3, 1), date(2026, 4, 1)
END_OF_MARCH = date(2026, 3, 31)


@pytest.fixture(autouse=True)
def _catalogue(db):
    publish_offers(list(catalogue.load().values()), effective_from=catalogue.EFFECTIVE_FROM)


def site(eic="A", **fields):
    usual = {"address": "вул. Сонячна, 1", "starts_on": MARCH, "dso": "00131512", "voltage_class": 2}
    return SiteDraft(eic=eic, group="a", contracted_kw=Decimal(50), **usual | fields)


def draft(account="1", *sites, **fields):
    usual = {"name": "Споживач 1 (приклад)", "kind": "company", "tax_id": "99000011", "offer": "vimk-8"}
    return ContractDraft(account=account, sites=sites or [site(f"EIC {account}")], **usual | fields)


def offers():
    return list(ContractOffer.objects.values_list("starts_on", "offer__code"))


def names():
    return dict(Contract.objects.values_list("account", "consumer__name"))


def test_the_same_draft_again_changes_nothing_and_adds_no_history():
    drafts = [draft(email=" Office@Example.com")]
    assert register_contracts(drafts) == Changes(added=1)
    assert register_contracts(drafts) == Changes(unchanged=1)
    assert Contract.objects.get().email == "office@example.com"
    assert [model.history.count() for model in (Consumer, Contract, ContractOffer, Site)] == [1, 1, 1, 1]


def test_what_a_draft_leaves_out_is_kept():
    first = site("A", export_kw=Decimal(5), ends_on=APRIL, zones=2)
    register_contracts([draft("1", first, site("B"), phone="+380670000001", vat_payer=True, set_off=False)])
    assert register_contracts([draft("1", site("A"))]) == Changes(unchanged=1)
    assert Site.objects.count() == 2


def test_a_field_is_blanked_when_the_draft_says_so():
    register_contracts([draft("1", site(export_kw=Decimal(5), ends_on=APRIL), phone="+380670000001")])
    blanking = draft("1", site(cleared=frozenset({"export_kw", "ends_on"})), phone="")
    assert register_contracts([blanking]) == Changes(changed=1)
    assert Contract.objects.values_list("phone", "ends_on", "sites__export_kw").get() == ("", None, None)
    assert list(Site.history.values_list("export_kw", flat=True)) == [None, 5]


def test_the_term_spans_all_sites_and_the_first_offer_follows_it():
    register_contracts([draft("1", site("A", ends_on=APRIL))])
    register_contracts([draft("1", site("B", starts_on=JANUARY, ends_on=END_OF_MARCH))])
    assert Contract.objects.values_list("starts_on", "ends_on").get() == (JANUARY, APRIL)
    assert offers() == [(JANUARY, "vimk-8")]


def test_another_offer_needs_its_day_and_leaves_earlier_months_alone():
    register_contracts([draft()])
    with pytest.raises(ContractError, match="offer_from"):
        register_contracts([draft(offer="mek-100")])
    change = [draft(offer="mek-100", offer_from=APRIL)]
    assert register_contracts(change) == Changes(changed=1)
    assert register_contracts(change) == register_contracts([draft()]) == Changes(unchanged=1)
    assert offers() == [(MARCH, "vimk-8"), (APRIL, "mek-100")]


def test_a_start_moved_past_a_change_of_offer_begins_on_the_later_offer():
    register_contracts([draft("1", site(starts_on=JANUARY))])
    register_contracts([draft("1", site(starts_on=JANUARY), offer="mek-100", offer_from=MARCH)])
    register_contracts([draft("1", site(starts_on=APRIL), offer="mek-100")])
    assert offers() == [(APRIL, "mek-100")]


@pytest.mark.parametrize(
    ("first", "second", "consumers"),
    [
        ({}, {}, 1),
        ({}, {"name": "Філія (приклад)"}, 2),
        ({}, {"vat_payer": True}, 2),
        ({"address": "Київ"}, {"address": "Львів"}, 2),
        ({"tax_id": ""}, {"tax_id": ""}, 2),
    ],
)
def test_contracts_share_a_consumer_only_when_all_agrees(first, second, consumers):
    register_contracts([draft("1", **first)])
    register_contracts([draft("2", **second)])
    assert Consumer.objects.count() == consumers


def test_a_shared_consumer_is_not_rewritten_but_ones_own_is():
    register_contracts([draft("1"), draft("2")])
    register_contracts([draft("2", name="Нова назва")])
    assert names() == {"1": "Споживач 1 (приклад)", "2": "Нова назва"}
    register_contracts([draft("2", name="Ще новіша")])
    assert (names()["2"], Consumer.objects.count()) == ("Ще новіша", 2)


def test_an_eic_in_two_contracts_on_one_day_is_refused_whole():
    register_contracts([draft("1", site(ends_on=APRIL))])
    with pytest.raises(OverlapError, match=r"01\.04\.2026") as refusal:
        register_contracts([draft("3"), draft("2", site(starts_on=APRIL))])
    assert (refusal.value.account, refusal.value.eic) == ("2", "A")
    assert Contract.objects.count() == 1


def test_an_eic_moves_to_another_contract_in_one_call():
    register_contracts([draft("1", site())])
    moved = [draft("2", site(starts_on=APRIL)), draft("1", site(ends_on=END_OF_MARCH))]
    assert register_contracts(moved) == Changes(added=1, changed=1)
    assert dict(Contract.objects.values_list("account", "ends_on")) == {"1": END_OF_MARCH, "2": None}


def test_an_edited_site_is_checked_against_others_and_not_itself():
    register_contracts([draft("1", site(ends_on=END_OF_MARCH)), draft("2", site(starts_on=APRIL))])
    edited = Site.objects.get(contract__account="1")
    check_overlaps([edited])
    edited.ends_on = None
    with pytest.raises(OverlapError):
        check_overlaps([edited])


@pytest.mark.parametrize(
    ("drafts", "cause"),
    [
        ([draft(), draft()], "given twice"),
        ([draft(offer="nothing")], "“nothing” is not published"),
        ([draft("1", site(), site())], "lists the site A twice"),
        ([draft("1", site(ends_on=JANUARY))], "end before it starts"),
    ],
)
def test_a_faulty_draft_is_refused_with_its_cause(english, drafts, cause):
    with pytest.raises(ContractError, match=cause):
        register_contracts(drafts)


def test_many_contracts_take_few_queries(django_assert_max_num_queries):
    with django_assert_max_num_queries(60):
        assert register_contracts([draft(str(n), name=f"Споживач {n}") for n in range(300)]).added == 300


def test_the_supplier_is_amended_field_by_field():
    assert save_supplier(name="ТОВ «Приклад»", website="example.com") == Changes(added=1)
    assert save_supplier(name="ТОВ «Приклад»", website=None) == Changes(unchanged=1)
    assert save_supplier(name="ТОВ «Зразок»") == Changes(changed=1)
    assert Supplier.objects.values_list("name", "website").get() == ("ТОВ «Зразок»", "example.com")
