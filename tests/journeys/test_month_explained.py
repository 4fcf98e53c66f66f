import pytest
from django.utils import timezone
from playwright.sync_api import expect

from offers.hours import Month
from tests import builders, logins

pytestmark = pytest.mark.browser


def test_a_consumer_goes_from_the_year_down_to_an_hour(page, check_page):
    contract, running = builders.contract(), Month.of(timezone.localdate())
    builders.settled(contract, given=builders.at_noon(26_000))
    builders.prices(running)
    logins.verified(contract.email)
    page.goto("/accounts/login/")
    page.get_by_label("Електронна пошта").fill(contract.email)
    page.get_by_label("Пароль").fill(logins.PASSWORD)
    page.get_by_role("button", name="Увійти").click()

    page.get_by_role("link", name="Ціни на сьогодні й завтра").click()
    check_page()
    page.get_by_role("navigation").get_by_role("link", name="Місяці").click()
    check_page()
    page.get_by_role("table").get_by_role("link", name="Березень").click()
    check_page()
    page.get_by_role("group", name="Вартість кожної години").get_by_role("link", name="05.03.2026").click()
    check_page()
    page.get_by_role("table").get_by_role("link", name="12:00–13:00").click()
    expect(page.get_by_role("main")).to_contain_text("Вартість відпуску")
    check_page()
