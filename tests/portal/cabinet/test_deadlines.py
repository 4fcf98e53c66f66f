from datetime import UTC, date, datetime

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from icalendar import Calendar

from billing.contracts.models import Membership
from billing.obligations.models import Feed
from tests import builders as make
from tests import logins

pytestmark = pytest.mark.django_db


@pytest.fixture
def member(client):
    contract = make.contract("de-self", starts_on=date(2026, 3, 1))
    make.settled(contract)
    user = logins.verified("viewer@example.com")
    with time_machine.travel(datetime(2026, 4, 16, 9, tzinfo=UTC)):
        client.force_login(user)
        yield Membership.objects.create(
            user=user, contract=contract, role="viewer", linked_email=contract.email
        )


def url(name, member):
    return reverse(f"cabinet:{name}", args=[member.contract.account])


def link(client, member):
    return client.post(url("feed_make", member)).context["feed_url"]


def events(address):
    return {str(each["uid"]): each for each in Calendar.from_ical(Client().get(address).content).events}


def test_the_calendar_shows_what_is_overdue_what_is_next_and_the_month(
    client, member, django_assert_num_queries
):
    with django_assert_num_queries(32):
        page = client.get(url("deadlines", member)).context

    assert [each.obligation.duty for each in page["overdue"]] == ["forecast", "pay", "pay"]
    assert (page["coming"][0].obligation.title, page["coming"][0].days_left) == (
        "Заявити обсяг: травень 2026",
        9,
    )
    assert [(cell.day.day, cell.state) for cell in page["busy_days"]] == [
        (5, "lapsed"),
        (15, "overdue"),
        (25, "open"),
    ]
    for address in {each.url for cell in page["busy_days"] for each in cell.entries}:
        assert client.get(address).status_code == 200


def test_a_month_that_is_not_offered_gives_the_running_one(client, member):
    for asked, shown in [("2026-05", "2026-05"), ("1999-01", "2026-04"), ("травень", "2026-04")]:
        assert str(client.get(url("deadlines", member), {"month": asked}).context["month"]) == shown


def test_the_feed_needs_no_login_names_no_sums_and_keeps_its_uids(client, member):
    address = link(client, member)
    before = events(address)
    assert address.split("/")[-1].removesuffix(".ics") not in str(Feed.objects.values().get())
    assert "475" not in "".join(each["summary"] for each in before.values())

    make.payment(member.contract, 1_747_536, date(2026, 4, 16))

    after = events(link(client, member))
    assert after.keys() == before.keys()
    [paid] = [each for uid, each in after.items() if each["summary"] != before[uid]["summary"]]
    assert paid["summary"].startswith("✓ Сплатити: рахунок")
    assert (paid.start, paid.end) == (date(2026, 4, 15), date(2026, 4, 16))


@pytest.mark.parametrize("cause", ["revoked", "replaced", "removed", "lapsed", "login turned off"])
def test_a_link_stops_working(client, member, cause):
    address = link(client, member)
    assert Client().get(address).status_code == 200

    match cause:
        case "revoked":
            client.post(url("feed_revoke", member))
        case "replaced":
            link(client, member)
        case "removed":
            member.delete()
        case "lapsed":
            member.contract.email = "new-owner@example.com"
            member.contract.save()
        case "login turned off":
            member.user.is_active = False
            member.user.save()

    assert Client().get(address).status_code == 404
