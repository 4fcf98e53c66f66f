from datetime import UTC, date, datetime

import pytest
from django.urls import reverse

from billing.lifecycle import operations
from billing.lifecycle.models import Event, Request
from portal.demo import parties, requests
from portal.staff.pages.lifecycle import RECORD_PAGES
from tests import builders, logins
from tests.lifecycle_builders import at

pytestmark = pytest.mark.django_db

TODAY = date(2026, 6, 1)


@pytest.fixture
def chief(client, time_machine):
    time_machine.move_to(datetime(2026, 6, 1, 9, tzinfo=UTC))
    client.force_login(user := logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    return user


def test_staff_record_each_turn_of_a_contracts_life(client, chief):
    account = builders.contract("mek-small").account
    for name, form, kind in [
        ("decline_renewal", {}, "supplier_declined"),
        ("withdraw_notice", {}, "notice_withdrawn"),
        ("find_ineligible", {}, "ineligible"),
        ("end_active_status", {"starts_on": "2026-05-20"}, "status_ended"),
        ("record_leaving", {"last_day": "2026-06-30"}, "late_notice"),
        ("record_failed_switch", {"applied_on": "2024-12-01"}, "failed_switch"),
    ]:
        page = client.post(
            reverse(f"admin:{name}"), {"account": account, "note": "Лист", **form}, follow=True
        )
        assert page.redirect_chain
        assert Event.objects.values_list("kind", "author").first() == (kind, chief.pk)


def test_an_overdue_request_is_marked_until_it_is_answered(client, chief):
    asked = operations.make_request(builders.contract(), kind="complaint", text="!", **at(date(2026, 4, 1)))
    overdue = reverse("admin:lifecycle_request_changelist", query={"deadline": "overdue"})
    assert list(client.get(overdue).context["cl"].result_list) == [asked]
    client.post(reverse("admin:answer_request", args=[asked.pk]), {"grant": "no", "answer": "Підстав немає."})
    assert not client.get(overdue).context["cl"].result_list
    assert Request.objects.get().state == "refused"


def test_staff_without_the_right_record_and_answer_nothing(client):
    client.force_login(logins.verified("clerk@example.com", is_staff=True))
    pages = [reverse(f"admin:{page.url_name}") for page in RECORD_PAGES]
    assert {
        client.post(page).status_code for page in [*pages, reverse("admin:answer_request", args=[1])]
    } == {403}


def test_the_demo_makes_its_requests_once():
    parties.register(today=TODAY)
    for _ in range(2):
        requests.generate(today=TODAY)
    states = [(each.state, each.is_overdue(TODAY)) for each in Request.objects.order_by("pk")]
    assert states == [("open", True), ("answered", False), ("open", False)]
