from datetime import date

import pytest
from django.urls import reverse

from billing.contracts.models import Membership
from billing.core import formats
from billing.documents.models import Document
from billing.ledger import warnings
from billing.lifecycle.operations import make_request
from portal.accounts.models import User
from portal.staff import base, columns
from tests import builders


def test_a_consumer_is_found_by_whatever_is_known_as_people_type_it(staff):
    contract = builders.contract(
        account="700123", name="ТОВ «Сузір’я Ґанок» (приклад)", phone="+380671234567", tax_id="00131512"
    )
    builders.contract(account="7001234")
    eic = contract.sites.get().eic
    names = ["СУЗІР'Я", "ґанок тов", '"сузірʼя']
    numbers = ["700123", "700 123", "00131512", eic.lower(), f"{eic[:4]} {eic[4:]}"]
    phones = ["(067) 123-45-67", "+38 067 123 45 67", "80671234567", "123-45-67"]
    for text in names + numbers + phones:
        assert staff.get(reverse("admin:find"), {"q": text}).url == columns.consumer_page(contract), text
    assert len(staff.get(reverse("admin:find"), {"q": "ПРИКЛАД"}).context["rows"]) == 2
    for text in ("", ".*", "[", "\\", "%", "а\0"):
        assert staff.get(reverse("admin:find"), {"q": text}).context["rows"] == [], text


def test_every_list_searches_in_any_letter_case(staff):
    builders.settled(builders.contract(name="Їжакевич (приклад)"))
    for name in ("contracts_consumer", "contracts_site", "settlements_settlement"):
        assert staff.get(reverse(f"admin:{name}_changelist"), {"q": "їЖАК"}).context["cl"].result_count == 1


def test_the_page_has_the_debt_the_records_and_the_actions_for_this_account(staff):
    settlement = builders.settled(contract := builders.contract())
    builders.payment(contract, 12_345, date(2026, 4, 10))
    warning = warnings.issue(contract=contract, ground="борг", on=date(2026, 6, 1))
    make_request(contract, kind="question", text="Коли?", on=date(2026, 6, 1), author=None)
    Membership.objects.create(
        user=User.objects.create_user("a@example.com"), contract=contract, role="viewer"
    )
    page = staff.get(columns.consumer_page(contract))
    assert sum(debt.left for debt in page.context["unpaid"]) == settlement.balance - 12_345
    shown = [formats.money(settlement.balance - 12_345), "123,45", "Березень 2026", "a@example.com"]
    for text in [*shown, contract.sites.get().eic, settlement.act.number, warning.number]:
        assert text in page.text
    assert len(page.context["actions"]) == 10
    for address, _title in page.context["actions"]:
        assert f'value="{contract.account}"' in staff.get(address).text, address


def test_the_page_shows_only_what_one_may_open(clerk):
    settlement = builders.settled(contract := builders.contract())
    page = clerk("view_contract").get(columns.consumer_page(contract))
    assert contract.account in page.text
    assert page.context["tables"] == page.context["actions"] == []
    assert formats.money(settlement.balance) not in page.text


def test_a_long_list_is_counted_only_some_way_ahead_and_can_be_read_to_its_end(staff, monkeypatch):
    monkeypatch.setattr(base, "COUNTED_AHEAD", 60)
    User.objects.bulk_create(User(email=f"{number}@example.com") for number in range(104))
    address = reverse("admin:accounts_user_changelist")
    assert ": 60+" in staff.get(address).text
    last = staff.get(address, {"p": 3}).context["cl"]
    assert (last.result_count, len(last.result_list)) == (105, 5)


@pytest.mark.parametrize("kind", ["imbalance_act", "reconciliation"])
def test_an_act_with_no_hours_has_no_annex_and_awaits_an_answer(staff, kind):
    act = Document.objects.create(
        number="А-1", kind=kind, contract=builders.contract(), issued_on=date(2026, 4, 1), total=0
    )
    annex = reverse("admin:document_annex", args=[act.pk])
    page = staff.get(reverse("admin:documents_document_changelist"), {"signing": "none"})
    assert list(page.context["cl"].result_list) == [act]
    assert annex not in page.text
    assert staff.get(annex).status_code == 404


def test_the_home_page_offers_the_search(clerk):
    form = f'action="{reverse("admin:find")}"'
    assert form in clerk("view_contract").get(reverse("admin:index")).text
