import time
from datetime import date, datetime, timedelta
from decimal import Decimal
from io import StringIO
from zoneinfo import ZoneInfo

import pytest
import time_machine
from django.core.management import CommandError, call_command

from billing.feeds import nbu
from billing.feeds.models import Feed, Fetch
from billing.market import queries
from billing.market.models import PriceMonth, Rate
from billing.market.operations import store_prices
from offers.hours import MISSING, Month
from offers.pricing import RateKind
from portal.fetching import fetch_due
from tests import builders, feed_service, logins
from tests.builders import MARCH

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


@pytest.fixture
def service(settings, monkeypatch):
    monkeypatch.setattr(nbu, "RATE_DAYS_BACK", 5)
    monkeypatch.setattr(nbu, "INDEX_MONTHS_BACK", 1)
    with feed_service.running() as server:
        settings.FEEDS_PRICES_URL = settings.FEEDS_NBU_URL = server.url
        yield server


def march(day, hour=12):
    return datetime(2026, 3, day, hour, tzinfo=ZoneInfo("Europe/Kyiv"))


def fetch(kind, at):
    Feed.objects.filter(kind=kind).update(is_enabled=True)
    return fetch_due(at=at)


def outcomes():
    return {entry.day.day: entry.outcome for entry in Fetch.objects.all()}


def prices_known_but_for(*days):
    series = builders.hourly(MARCH, 500_000)
    for day in days:
        series[MARCH.span(MARCH.day(day), MARCH.day(day))] = MISSING
    store_prices({MARCH - 1: builders.hourly(MARCH - 1, 500_000), MARCH: series}, source="staff.csv")


def publish_prices(service, day, prices):
    service.replies[f"/PXS/get_pxs_hdata/{day:02}.03.2026/DAM/2"] = {"labels": [], "pricesData": prices}


def stored(day):
    return queries.price_months().get(month=MARCH).prices[MARCH.span(MARCH.day(day), MARCH.day(day))].tolist()


def publish_rates(service, by_day):
    for day, value in by_day.items():
        service.replies[f"/key?date=202603{day:02}&json"] = [
            {"id_api": "KEY_RateOvernightLoans", "value": 19},
            {"id_api": "KEY_PolicyRate", "value": value},
        ]


def publish_inflation(service, under, value):
    row = {"id_api": "prices_price_cpi_", "mcrd081": "Total", "ku": None, "tzep": "PCPM_", "value": value}
    others = [{**row, **other, "value": 9} for other in ({"ku": "5"}, {"tzep": "DTPY_"}, {"mcrd081": "01"})]
    service.replies[f"/inflation?period=m&date={under}&json"] = [*others, row]


def rates(kind):
    return {row.starts_on: row.value for row in queries.rates().filter(kind=kind)}


def test_nothing_is_asked_until_staff_turn_a_feed_on(service):
    assert Feed.objects.count() == 3
    assert (fetch_due(at=march(10)), service.asked) == (0, [])


def test_no_service_has_an_address_by_default(settings):
    assert (settings.FEEDS_PRICES_URL, settings.FEEDS_NBU_URL) == ("", "")
    assert fetch("prices", march(10)) == 0
    assert {entry.message for entry in Fetch.objects.all()} == {
        "The service’s address is not set on the server."
    }


def test_tomorrow_today_and_a_missed_day_are_stored_exactly_and_asked_for_once(service):
    prices_known_but_for(3, 28, 29)
    publish_prices(service, 3, ["5 600,00"] * 24)
    publish_prices(service, 28, [0, *[4100.07] * 23])
    publish_prices(service, 29, [*range(101, 124), None])
    assert fetch("prices", march(28, 14)) == 3
    assert stored(3) == [560_000] * 24
    assert stored(28) == [0, *[410_007] * 23]
    assert stored(29) == list(range(10_100, 12_400, 100))
    assert "prices outside 10–15,000" in Fetch.objects.get(day=MARCH.day(28)).message
    assert (fetch("prices", march(28, 20)), len(service.asked)) == (0, 3)


def test_the_autumn_day_keeps_its_25_hours(service):
    service.replies["/PXS/get_pxs_hdata/25.10.2026/DAM/2"] = {"pricesData": list(range(101, 126))}
    october = Month(2026, 10)
    store_prices({october - 1: builders.hourly(october - 1, 1000)}, source="")
    assert fetch("prices", march(25).replace(month=10)) == 1
    prices = queries.price_months().get(month=october).prices
    assert prices[prices != MISSING].tolist() == list(range(10_100, 12_600, 100))


def test_tomorrows_prices_are_awaited_until_the_evening_and_then_missed(service):
    prices_known_but_for(11)
    publish_prices(service, 10, [5000] * 24)
    fetch("prices", march(10, 14))
    assert outcomes() == {10: "same", 11: "waiting"}
    fetch("prices", march(10, 14) + timedelta(minutes=10))
    assert len(service.asked) == 2
    fetch("prices", march(10, 19))
    assert outcomes()[11] == "failed"
    publish_prices(service, 11, [5000] * 24)
    assert fetch("prices", march(10, 20)) == 1


def drip(handler):
    handler.send(b" ", length=100_000)
    while True:
        time.sleep(0.1)
        handler.wfile.write(b" ")


BAD_REPLIES = {
    "silent": (lambda handler: handler.rfile.read(), "did not answer in time"),
    "dripping": (drip, "did not answer in time"),
    "error page": (lambda handler: handler.send(b"<h1>Oops</h1>", 503), "HTTP status 503"),
    "redirect": (lambda handler: handler.send(b"", 302), "HTTP status 302"),
    "web page": (b"\n<!doctype html><p>Too many requests", "A web page came"),
    "oversized": (b" " * 2_000_001, "too large"),
    "dropped": (lambda handler: handler.send(b"{", length=500), "connection to the service failed"),
    "cut": (b'{"pricesData": [1, 2', "cut short"),
    "blank": (b"", "reply is empty"),
    "no prices": ({"pricesData": []}, "reply is empty"),
    "zeros": ({"pricesData": [0] * 24}, "reply is empty"),
    "other layout": ({"error": 1}, "not laid out"),
    "too few": ({"pricesData": [100] * 23}, "Prices in the reply: 23. Hours in the day: 24."),
    "a hole": ({"pricesData": [None, *[100] * 24]}, "lacks the price"),
    "a word": ({"pricesData": ["NaN", *[100] * 23]}, "“NaN” where a number"),
    "too precise": ({"pricesData": [100.001] * 24}, "nothing from this file was stored"),
    "too dear": ({"pricesData": [2_000_000] * 24}, "nothing from this file was stored"),
}


@pytest.mark.parametrize("case", BAD_REPLIES)
def test_a_bad_reply_stores_nothing_and_is_logged_with_its_cause(service, settings, case):
    service.otherwise, cause = BAD_REPLIES[case]
    if "in time" in cause:
        settings.FEEDS_TIMEOUT = 0.25
    prices_known_but_for(10)
    assert fetch("prices", march(10)) == 0
    assert PriceMonth.objects.count() == 2
    assert outcomes() == {10: "failed"}
    assert cause in Fetch.objects.get().message


def test_a_service_that_is_down_is_not_asked_for_every_missed_day(service):
    service.otherwise = b"<html>"
    fetch("prices", march(10))
    assert len(service.asked) == 2


def test_prices_that_staff_entered_stand_and_the_difference_is_shown_to_them(service, client):
    prices_known_but_for(3)
    publish_prices(service, 3, [5000] * 24)
    publish_prices(service, 10, [5000, 5000.01, *[5000] * 22])
    fetch("prices", march(10))
    assert stored(10) == [500_000] * 24
    assert outcomes() == {3: "stored", 10: "differs"}
    with time_machine.travel(march(10, 13)):
        client.force_login(logins.verified("staff@example.com", is_staff=True, is_superuser=True))
        assert (
            "Hour 2 costs 5,000.01 UAH/MWh there, and 5,000.00 here" in client.get("/admin/feeds/feed/").text
        )


def test_a_new_policy_rate_starts_on_its_own_day_and_a_weekend_is_no_fault(service):
    builders.rate(RateKind.NBU_RATE, date(2026, 1, 30), 15)
    publish_rates(service, {5: 15, 6: 15, 9: 14.5})
    assert fetch("nbu_rate", march(10)) == 1
    assert outcomes() == {5: "same", 6: "same", 7: "day_off", 8: "day_off", 9: "stored", 10: "waiting"}
    assert rates("nbu_rate") == {date(2026, 1, 30): 15, date(2026, 3, 9): Decimal("14.5")}


def test_a_change_of_rate_waits_until_the_working_day_before_it_is_known(service):
    builders.rate(RateKind.NBU_RATE, date(2026, 1, 30), 15)
    publish_rates(service, {5: 15, 9: 14, 10: 14})
    assert fetch("nbu_rate", march(10)) == 0
    assert (outcomes()[6], outcomes()[9]) == ("failed", "differs")
    publish_rates(service, {6: 14})
    assert fetch("nbu_rate", march(11)) == 1
    assert rates("nbu_rate") == {date(2026, 1, 30): 15, date(2026, 3, 6): 14}
    assert outcomes()[9] == "same"


def test_a_rate_that_staff_entered_is_overridden_neither_on_its_day_nor_after(service):
    builders.rate(RateKind.NBU_RATE, date(2026, 1, 30), 15)
    builders.rate(RateKind.NBU_RATE, date(2026, 3, 6), 13)
    publish_rates(service, {5: 15, 6: 14, 9: 14, 10: 14})
    assert fetch("nbu_rate", march(10)) == 0
    assert [outcomes()[day] for day in (6, 9, 10)] == ["differs"] * 3
    assert Rate.objects.count() == 2


def test_inflation_is_filed_under_the_next_month_as_a_rise(service):
    publish_inflation(service, "202602", -0.2)
    publish_inflation(service, "202603", 1.4)
    assert fetch("cpi", march(10)) == 2
    assert rates("cpi") == {date(2026, 1, 1): Decimal("99.8"), date(2026, 2, 1): Decimal("101.4")}


@pytest.mark.parametrize(
    ("value", "day", "outcome"),
    [
        (None, 10, "waiting"),
        (None, 21, "failed"),
        (101.4, 10, "failed"),
        ("", 10, "failed"),
        (1.5, 10, "differs"),
    ],
)
def test_an_index_that_is_late_wrong_or_not_ours_is_not_stored(service, value, day, outcome):
    for month in (1, 2):
        builders.rate(RateKind.CPI, date(2026, month, 1), Decimal("101.4"))
    if value is not None:
        publish_inflation(service, "202603", value)
    fetch("cpi", march(day))
    assert (Fetch.objects.get().outcome, Rate.objects.count()) == (outcome, 2)


@time_machine.travel(march(10))
def test_the_command_fetches_a_named_feed_at_once_and_fails_with_the_cause(service):
    publish_inflation(service, "202603", 1.4)
    with pytest.raises(CommandError, match=r"January 2026: Failed\. The reply is empty"):
        call_command("fetch", "cpi", stdout=StringIO())
    publish_inflation(service, "202602", 0.7)
    call_command("fetch", "cpi", stdout=(out := StringIO()))
    assert out.getvalue() == "Consumer price index, January 2026: Stored. 100.7%\n"
