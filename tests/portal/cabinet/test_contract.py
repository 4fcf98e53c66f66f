from datetime import UTC, date, datetime

import pytest
from django.template.loader import render_to_string
from django.urls import reverse

from billing.contracts.models import Contract, Membership
from billing.lifecycle import operations
from billing.lifecycle.models import Request
from portal.cabinet.views.contract import urlpatterns
from tests import builders, logins
from tests.lifecycle_builders import at, statements, stricter

pytestmark = pytest.mark.django_db

TODAY = date(2026, 6, 1)
READ = {"contract", "contract_terms", "contract_history", "new_terms", "requests"}


@pytest.fixture
def contract(client, time_machine):
    time_machine.move_to(datetime(2026, 6, 1, 9, tzinfo=UTC))
    contract = builders.contract("mek-household")
    client.force_login(logins.verified(contract.email))
    return contract


def url(name, contract, **query):
    return reverse(f"cabinet:{name}", args=[contract.account], query=query)


def notices(contract):
    return render_to_string("cabinet/contract/parts/notices.html", {"contract": contract}).strip()


@pytest.mark.parametrize(
    ("role", "opened"),
    [("viewer", READ), ("accountant", READ | {"new_request"}), ("signer", READ | {"new_request"})],
)
def test_only_the_owner_changes_the_contract(client, contract, role, opened):
    asked = operations.change_requisites(contract, values={"set_off": False}, **at(TODAY))
    user = logins.verified("colleague@example.com")
    Membership.objects.create(user=user, contract=contract, role=role)
    client.force_login(user)
    assert {p.name for p in urlpatterns if client.get(url(p.name, contract)).status_code == 200} == opened
    assert client.post(url("requests", contract), {"withdraw": asked.pk}).status_code == 404


def test_the_owner_gives_notice_and_withdraws_it(client, contract):
    assert "04.06.2026" in client.post(url("give_notice", contract), {"last_day": "2026-06-03"}).text
    assert "Перевірте рік" in client.post(url("give_notice", contract), {"last_day": "9999-12-31"}).text
    page = client.post(url("give_notice", contract), {"last_day": "2026-06-30"}, follow=True).text
    assert "Договір діє до 30.06.2026" in page
    assert "внести до 25.06.2026" in page
    client.post(url("withdraw_notice", contract))
    assert Contract.objects.get().ends_on is None
    assert {event.author.email for event in contract.events.all()} == {contract.email}


def test_the_owner_asks_for_an_offer_that_fits_and_learns_why_another_does_not(client, contract):
    assert (
        "не підходить для цього договору" in client.get(url("change_offer", contract, offer="de-self")).text
    )
    form = {"starts_on": "2026-07-01", "zones": "2"} | dict.fromkeys(statements("household"), "on")
    client.post(url("change_offer", contract, offer="household"), form)
    assert Request.objects.values_list("version__offer__code", "zones").get() == ("household", 2)


def test_a_new_payout_account_needs_the_password_again_and_a_phone_does_not(client, contract):
    page = url("requisites", contract)
    form = {name: value for name, value in client.get(page).context["form"].initial.items() if value}
    form["phone"] = "0501112233"
    assert client.post(page, form).url == url("contract", contract)
    asks = client.post(page, form | {"payout_iban": builders.SUPPLIER["current_iban"]})
    assert asks.url.startswith("/accounts/reauthenticate/")
    assert not Request.objects.exists()
    client.post(asks.url, {"password": logins.PASSWORD, "next": page}, follow=True)
    assert list(Request.objects.get().requisites) == ["payout_iban"]
    assert Contract.objects.get().payout_iban == contract.payout_iban


def test_a_refund_is_asked_for_in_hryvnias_and_withdrawn(client, contract):
    client.post(url("new_request", contract), {"kind": "refund", "text": "Переплата", "amount": "1 200,5"})
    asked = Request.objects.get(amount=120_050)
    foreign = operations.make_request(builders.contract(), kind="question", text="?", **at(TODAY))
    answers = [client.post(url("requests", contract), {"withdraw": pk}) for pk in (foreign.pk, "x", asked.pk)]
    assert [each.status_code for each in answers] == [404, 404, 302]
    assert Request.objects.get(state="withdrawn") == asked


def test_the_notices_are_empty_until_there_is_something_to_tell(contract, django_assert_num_queries):
    with django_assert_num_queries(4):
        assert notices(contract) == ""
    operations.announce_terms(stricter("mek-household"), effective_from=date(2026, 7, 1), on=TODAY)
    operations.find_ineligible(contract, note="Причина", **at(TODAY))
    assert "Нові умови з 01.07.2026" in notices(contract)
    assert "Причина" in notices(contract)


@pytest.mark.parametrize(("name", "count"), [("contract", 13), ("contract_history", 8), ("requests", 8)])
def test_the_queries_do_not_grow_with_the_history(client, contract, name, count, django_assert_num_queries):
    client.get(url(name, contract))
    for _ in range(4):
        operations.make_request(contract, kind="question", text="?", **at(TODAY))
    with django_assert_num_queries(count):
        client.get(url(name, contract))
