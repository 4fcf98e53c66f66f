import re
from datetime import UTC, date, datetime

import pytest
import time_machine

from billing.contracts.models import Membership
from billing.planning import volumes
from billing.planning.models import ActualReport
from billing.settlements.advances import issue_advances
from offers.hours import Month
from tests import builders, logins

pytestmark = pytest.mark.django_db

APRIL = Month(2026, 4)
NOW = datetime(2026, 3, 10, 9, tzinfo=UTC)
YEAR = "/cabinet/1/volumes/"
MONTH = f"{YEAR}2026-04/"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(NOW) as traveller:
        yield traveller


def enter(client, offer, role="accountant", **fields):
    contract = builders.contract(offer, account="1", **fields)
    user = logins.verified("member@example.com")
    Membership.objects.create(user=user, contract=contract, role=role)
    client.force_login(user)
    return contract, f"{contract.sites.first().eic}-2026-04"


def inputs(response):
    """What a browser would send back."""
    tags = re.findall(r"<input[^>]*>", response.text)
    found = {re.search(r'name="(.*?)"', tag)[1]: re.search(r'value="(.*?)"|$', tag)[1] or "" for tag in tags}
    return {name: value for name, value in found.items() if "62Z" in name}


def april(contract):
    return volumes.contract_plans(contract, [APRIL], at=NOW)[0]


@pytest.mark.parametrize(
    ("typed", "wh"),
    [("12 500,5", 12_500_500), ("1,234", 1234), ("7.5", 7500), ("0", 0)]
    + [(bad, None) for bad in ("12.000", "-1", "1,2345", "багато", "1e999")],
)
def test_numbers_are_read_as_people_type_them_and_others_stay_on_the_page(client, typed, wh):
    contract, name = enter(client, "vimk-8")
    response = client.post(f"{YEAR}save/", {name: typed})
    assert april(contract).wh == wh
    assert wh is not None or inputs(response)[name] == typed


def test_one_click_fills_empty_months_from_last_year_and_stores_nothing(client):
    contract, name = enter(client, "vimk-8")
    builders.meter(contract, APRIL - 12, taken=2000)
    filled = inputs(client.post(f"{YEAR}save/", inputs(client.get(YEAR)) | {"fill": ""}))
    assert (filled[name], april(contract).wh) == ("1\u00a0440", None)
    client.post(f"{YEAR}save/", filled)
    assert april(contract).wh == 1_440_000
    assert "10.03.2026 11:00 · member@example.com" in client.get(MONTH).text


def test_a_stale_form_keeps_anothers_change_until_it_is_saved_again(client):
    contract, name = enter(client, "vimk-8")
    opened = inputs(client.get(YEAR))
    builders.declared(contract, APRIL, wh=5000)
    client.post(f"{YEAR}save/", opened)
    response = client.post(f"{YEAR}save/", opened | {name: "7"})
    assert "хтось змінив цей обсяг на 5,000" in response.text
    assert april(contract).wh == 5000
    client.post(f"{YEAR}save/", inputs(response))
    assert april(contract).wh == 7000


def test_a_form_sent_after_the_deadline_is_refused_and_keeps_what_was_typed(client, clock):
    contract, name = enter(client, "okko-4")
    builders.declared(contract, APRIL, wh=100_000)
    opened = inputs(client.get(YEAR))
    clock.move_to(datetime(2026, 3, 15, 22, 1, tzinfo=UTC))
    response = client.post(f"{YEAR}save/", opened | {name: "101"})
    assert "Строк минув 15.03.2026, 24:00" in response.text
    assert inputs(response)[name] == "101"
    client.post(f"{MONTH}days/", inputs(client.get(MONTH)) | {f"{name}-01": "4,333"})
    assert april(contract).wh == 101_000


def test_a_form_opened_before_refinement_ended_does_not_spend_the_single_change_unasked(client, clock):
    clock.move_to(datetime(2026, 3, 25, 21, 59, tzinfo=UTC))
    contract, name = enter(client, "de-self")
    builders.declared(contract, APRIL, wh=100_000)
    typed = inputs(client.get(MONTH)) | {name: "150"}
    clock.shift(120)
    assert 'name="single"' in client.post(f"{MONTH}change/", typed).text
    assert april(contract).wh == 100_000
    client.post(f"{MONTH}change/", typed | {"single": ""})
    assert april(contract).wh == 150_000


def test_a_change_says_which_advance_was_issued(client):
    contract, name = enter(client, "de-self")
    builders.declared(contract, APRIL, wh=100_000)
    issue_advances(APRIL, on=date(2026, 3, 9))
    builders.payment(contract, 100_000, date(2026, 3, 10))
    response = client.post(f"{MONTH}change/", inputs(client.get(MONTH)) | {name: "150"}, follow=True)
    assert "на 1\u00a0176,00 грн" in response.text
    assert "Передоплата 2\u00a0352,00\u00a0грн, сплачено 1\u00a0000,00\u00a0грн" in client.get(YEAR).text


def test_a_viewer_reads_the_volumes_and_tries_a_total_but_gets_no_fields(client):
    contract, _name = enter(client, "okko-4", "viewer")
    builders.declared(contract, APRIL, wh=1_000_000)
    builders.prices()
    response = client.get(MONTH, {"kwh": "1 200"})
    assert "200,00" in response.text
    assert "взято ціни за березень 2026" in response.text
    assert inputs(response) == inputs(client.get(YEAR)) == {}


def test_staff_see_a_report_beside_the_metered_volume(client, clock):
    clock.move_to(datetime(2026, 5, 2, tzinfo=UTC))
    contract, name = enter(client, "de-self")
    builders.meter(contract, APRIL)
    client.post(f"{MONTH}report/", {name: "700"})
    client.force_login(logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    for page in ("", f"{ActualReport.objects.get().pk}/change/"):
        text = client.get(f"/admin/planning/actualreport/{page}").text
        assert all(figure in text for figure in ("700,000", "720,000", "\u221220,000"))


@pytest.mark.parametrize("sites", [1, 4])
@pytest.mark.parametrize(("url", "count"), [(YEAR, 15), (MONTH, 17)])
def test_the_queries_do_not_grow_with_the_sites(client, django_assert_num_queries, sites, url, count):
    contract, _name = enter(client, "okko-4", sites=sites)
    builders.declared(contract, APRIL, wh=100_000)
    with django_assert_num_queries(count):
        client.get(url)
