import re
from datetime import date
from decimal import Decimal
from io import BytesIO

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from billing.market.models import Emergency
from billing.settlements.breakdown import Mark, break_down
from billing.settlements.reckoning import reckon
from offers import catalogue
from offers.hours import MISSING, Month
from portal.cabinet.views.months import sums
from tests import builders
from tests.builders import MARCH
from tests.cabinet_builders import contract, visit

pytestmark = pytest.mark.django_db

TODAY, APRIL, OCTOBER = date(2026, 4, 10), MARCH + 1, Month(2025, 10)
MONTH, RUNNING = "/cabinet/1/months/2026-03/", "/cabinet/1/months/2026-04/"


@pytest.fixture
def read(client, time_machine):
    return visit(client, time_machine, TODAY)


def until(month, day, value):
    return np.where(month.mask(None, day), value, MISSING)


def marks(own):
    return break_down(reckon(own, MARCH, today=TODAY).explanation).marks


def test_the_hours_add_up_to_the_bill_on_every_offer():
    random = np.random.default_rng(1)
    contracts = [builders.contract(code, zones=3, vat_payer=code == "vimk-8") for code in catalogue.load()]
    builders.prices(MARCH, random.integers(1000, 1_500_000, MARCH.hours))
    for own in contracts:
        builders.declared(own, wh=500_000)
        if own.sites.get().group == "b":
            builders.volume(own, wh=777_777)
        else:
            taken, given, forecast = random.integers(0, 40_000, (3, MARCH.hours))
            builders.meter(own, taken=taken, given=given)
            builders.forecast(own, given=forecast)
    builders.close()
    for own in contracts:
        reckoning = reckon(own, MARCH, today=TODAY)
        steps = sums.steps(reckoning)
        assert sum(step.amount for step in steps) == reckoning.settlement.balance
        if days := break_down(reckoning.explanation).days:
            hours = [hour for day in days for hour in day.hours]
            assert sum(hour.import_amount for hour in hours) == steps[0].amount
            assert sum(day.export_amount for day in days) == reckoning.settlement.export_net


def test_a_month_shows_its_formula_and_leads_to_its_costliest_hour(client, read):
    taken = builders.hourly(MARCH, 1000)
    taken[MARCH.index(date(2026, 3, 17), 19)] = 9000
    builders.settled(contract(), taken=taken)
    page = read(MONTH)
    assert "751,000 кВт·год × ( 5,00000 + 0,10000 + 0,70000 + 2,00000 ) ≈ 5 857,80 грн" in page
    assert "всі години 5 857,80 грн ПДВ, нарахований на відбір 1 171,56 грн" in page
    [url] = re.findall(r'href="([^"]+)"(?:(?!</a>).)*Найдорожча година', client.get(MONTH).text, re.S)
    assert url == MONTH + "17/19/"
    page = read(url)
    assert "18:00–19:00" in page
    assert "6,30 грн 9,000 × 0,70000" in page
    assert "Вартість відбору 70,20 грн 9,000 × 7,80000" in page


def test_a_line_shows_its_tariff_and_not_its_rounded_sum_divided_by_its_volume(client, read):
    own = contract("mek-household")
    own.sites.update(zones=2)
    [night, _day] = builders.settled(own, taken=333).content.supplied[0].items
    assert (night.wh, night.amount) == (82_251, 17_766)
    page = read(MONTH)
    assert "нічна зона 82,251 2,16000 177,66" in page
    assert "82,251 кВт·год × 2,16000" in page
    book = CalamineWorkbook.from_filelike(BytesIO(client.get(MONTH + "hours.xlsx").getvalue()))
    assert [row[4] for row in book.get_sheet_by_index(1).to_python()[1:3]] == [2.16, 4.32]


def test_a_line_whose_hours_are_not_all_paid_at_one_price_shows_the_average(read):
    own, prices = contract(), builders.hourly(MARCH, 500_000)
    prices[0] = 0
    builders.prices(MARCH, prices)
    builders.meter(own)
    builders.close()
    assert "743,000 4,99327 3 710,00" in read(MONTH)


def test_an_hour_above_the_limit_shows_netting_and_what_was_lost(read):
    own = contract()
    builders.settled(own, given=builders.at_noon(26_000))
    assert marks(own) == [(Mark.ABOVE_LIMIT, 31, 31 * 2350)]
    assert "Понад ліміт відпуску 31 година 728,50 грн" in read(MONTH)
    page = read(MONTH + "5/13/")
    for words in ["Сальдо: відпуск 25,000", "117,50 грн 25,000 × 4,70000", "не оплачується −23,50 грн 5,000"]:
        assert words in page


def test_a_negative_price_is_marked_with_what_it_cost():
    own, prices = contract(), builders.hourly(MARCH, 500_000)
    prices[12] = 1000
    builders.prices(MARCH, prices)
    builders.meter(own, taken=0, given=builders.at_noon(10_000))
    builders.close()
    assert marks(own) == [(Mark.NEGATIVE_PRICE, 1, 290)]


def test_forecast_misses_and_an_emergency_are_marked_with_what_they_cost(read):
    own = contract("de-self")
    builders.prices(MARCH - 1, 300_000)
    builders.prices(MARCH - 2, 300_000)
    builders.prices()
    Emergency.objects.create(announced_on=date(2026, 3, 1), ended_on=date(2026, 3, 1))
    builders.meter(own, taken=0, given=builders.at_noon(10_000))
    builders.forecast(own, given=builders.at_noon(5000))
    builders.close()
    # Two days at 0.70 × 3.00 in place of 0.70 × 5.00, and K is a half.
    assert marks(own) == [(Mark.FORECAST_MISS, 31, 29 * 1750 + 2 * 1050), (Mark.EMERGENCY, 2, 2 * 700)]
    assert "−17,50 грн K = 0,5" in read(MONTH + "5/13/")


def test_days_of_a_clock_change_have_23_and_25_hours(client, read):
    own = contract()
    builders.settled(own, OCTOBER)
    builders.settled(own)
    spring, autumn = read(MONTH + "29/"), read("/cabinet/1/months/2025-10/26/")
    assert "Разом 23,000" in spring
    assert "03:00–04:00" not in spring
    assert "Разом 25,000" in autumn
    assert "03:00–04:00 (повторна)" in read("/cabinet/1/months/2025-10/26/5/")
    assert "23:00–24:00" in read("/cabinet/1/months/2025-10/26/25/")
    assert client.get(MONTH + "29/24/").status_code == 404


def test_only_hours_within_the_term_are_shown(client, read):
    builders.settled(contract(starts_on=date(2026, 3, 10), ends_on=date(2026, 3, 20)))
    assert "Разом 264,000" in read(MONTH)
    assert 'rel="prev"' not in client.get(MONTH + "10/1/").text
    for path in ["9/", "21/1/", "10/0/", "32/", "10/25/", "?site=" + builders.eic(999)]:
        assert client.get(MONTH + path).status_code == 404, path
    assert client.get(RUNNING).status_code == 404


def test_one_site_can_be_looked_at_alone(client, read):
    own = contract(sites=2)
    builders.settled(own)
    query = f"?site={own.sites.last().eic}"
    assert "Разом 48,000" in read(MONTH + "5/")
    assert "Разом 24,000" in read(MONTH + "5/" + query)
    assert f'href="{MONTH}5/{query}"' in client.get(MONTH + query).text


def test_a_site_read_by_the_month_has_no_hours_to_show(client, read):
    builders.settled(contract("okko-4"))
    page = read(MONTH)
    assert "розбивки за днями й годинами немає" in page
    assert "Найдорожча година" not in page
    assert client.get(MONTH + "5/").status_code == 404
    assert "сума буде відома лише після завершення місяця" in read(RUNNING)


def test_the_spreadsheet_has_every_hour_and_adds_up(client, read):
    settlement = builders.settled(contract(sites=2), taken=1234, given=builders.at_noon(7777))
    book = CalamineWorkbook.from_filelike(BytesIO(client.get(MONTH + "hours.xlsx").getvalue()))
    header, *rows = book.get_sheet_by_name("За годинами").to_python()
    assert len(rows) == 2 * 743
    for title, kopecks in [("Відбір, грн", settlement.import_net), ("Відпуск, грн", settlement.export_net)]:
        assert sum(Decimal(str(row[header.index(title)])) for row in rows) * 100 == kopecks


@pytest.mark.parametrize(
    ("metered", "priced", "through", "amount"),
    [(30, 30, 9, "2 021,76"), (4, 30, 4, "898,56"), (7, 2, 2, "449,28")],
)
def test_the_running_month_is_estimated_through_its_last_complete_day(
    client, read, metered, priced, through, amount
):
    builders.prices(APRIL, until(APRIL, APRIL.day(priced), 500_000))
    builders.meter(contract(), APRIL, taken=until(APRIL, APRIL.day(metered), 1000))
    for page in read("/cabinet/"), read(RUNNING):
        assert f"Вартість наразі {amount} грн" in page
        assert f"по 0{through}.04.2026 включно. Це не рахунок" in page
    assert "Попередній розрахунок, не рахунок" in read(f"{RUNNING}{through}/24/")
    assert client.get(f"{RUNNING}{through + 1}/").status_code == 404


def test_last_month_is_estimated_until_it_is_closed_and_a_missing_price_is_explained(read):
    own = contract()
    builders.prices()
    builders.meter(own)
    builders.meter(own, APRIL)
    assert "6 954,48 грн Попередньо, по 31.03.2026" in read(MONTH)
    assert "Деякі ціни цього місяця ще невідомі" in read(RUNNING)


def test_a_year_totals_its_months(client, read):
    own = contract()
    for month in (OCTOBER, MARCH - 1, MARCH):
        builders.settled(own, month)
    assert "Підсумки 2026 року Нараховано 13 244,40 грн" in read("/cabinet/1/months/")
    assert "Підсумки 2025 року Нараховано 6 973,20 грн" in read("/cabinet/1/months/?year=2025")
    assert client.get("/cabinet/1/months/?year=abc").status_code == 404


def test_the_cheapest_time_is_the_whole_night_zone(read):
    contract("mek-household").sites.update(zones=2)
    builders.prices(APRIL, until(APRIL, TODAY, 500_000))
    page = read("/cabinet/1/prices/")
    assert "Найдешевший відбір 00:00–07:00, 23:00–24:00 2,16000" in page
    assert "Найдорожчий відбір 07:00–23:00 4,32000" in page


def test_todays_prices_are_the_consumers_own_and_tomorrows_wait_until_known(read):
    contract()
    contract("universal", account="2")
    builders.prices(APRIL, until(APRIL, TODAY, 500_000))
    page = read("/cabinet/1/prices/")
    assert page.count("7,80000 4,70000") == 24
    assert "Завтра, 11.04.2026 Ще невідомі" in page
    assert "Погодинних цін немає" in read("/cabinet/2/prices/")
