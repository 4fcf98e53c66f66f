from datetime import datetime

import pytest
import time_machine
from django.contrib.staticfiles import finders
from django.urls import reverse
from playwright.sync_api import expect

from billing.planning import forecasts
from offers.hours import KYIV, Month, hours_in_day
from tests import builders, logins

pytestmark = pytest.mark.browser

OCTOBER = Month(2026, 10)


@pytest.fixture
def contract(page):
    with time_machine.travel(datetime(2026, 9, 20, 12, tzinfo=KYIV)):
        contract = builders.contract("de-self")
        builders.declared(contract, OCTOBER, wh=1_200_000)
        log_in(page, logins.verified(contract.email))
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        yield contract


def log_in(page, user):
    page.context.clear_cookies()
    page.goto("/accounts/login/")
    page.get_by_label("Електронна пошта").fill(user.email)
    page.get_by_label("Пароль").fill(logins.PASSWORD)
    page.get_by_role("button", name="Увійти").click()


def open_grid(page, contract, month):
    page.goto(f"{reverse('cabinet:forecasts', args=[contract.account])}?month={month}")


def cell(page, day, hour):
    return page.locator(f"[data-channel]:not([hidden]) tbody tr:nth-child({day}) input").nth(hour - 1)


def paste(page, into, rows):
    text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
    into.focus()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def test_a_month_pasted_from_a_spreadsheet_reaches_the_staff_chart(page, check_page, contract):
    open_grid(page, contract, OCTOBER)
    days = [[f"{day:%d.%m.%Y}", *["1,5"] * 3, "4", *["1,5"] * 20] for day in OCTOBER.days]
    paste(page, cell(page, 3, 2), [["Дата", *range(1, 25)], *days])
    expect(page.locator(".grid-report")).to_contain_text("25.10.2026 має 25 год")
    expect(cell(page, 25, 1)).to_have_value("")
    page.locator(".grid-report").get_by_text("За годинником").click()
    expect(page.locator("[data-total]").first).to_have_text("1 197,500")

    page.locator("[value=preview]").click()
    check_page()
    page.get_by_role("button", name="Зберегти прогноз").click()
    expect(page.locator("main")).to_contain_text("Прогноз збережено")
    saved = forecasts.versions(contract.sites.get(), OCTOBER).get().channels[0]
    assert saved[24 * 24 :][:6].tolist() == [1500, 1500, 1500, 4000, 4000, 1500]

    log_in(page, logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    page.goto(f"{reverse('admin:portfolio')}?month={OCTOBER}")
    expect(page.locator("figure").last).to_contain_text("25.10.2026 · Відбір 42,5")


def test_the_grid_works_by_keyboard_copies_days_and_keeps_closed_ones(page, check_page, contract):
    open_grid(page, contract, OCTOBER - 1)
    cell(page, 22, 1).focus()
    for key in ["1", "Tab", "2", "Enter", "3", "ArrowRight", "4", "ArrowUp", "5"]:
        page.keyboard.press(key)
    expect(page.locator("tr[data-date='2026-09-22'] .grid-sum").first).to_have_text("8,000")

    page.get_by_text("Скопіювати день або тиждень").click()
    page.locator("[data-copy=weekdays]").select_option("06")
    page.locator("[data-copy=go]").click()
    assert [cell(page, day, 3).input_value() for day in (25, 26, 27, 28)] == ["", "5", "5", ""]

    paste(page, cell(page, 21, 1), [["7", "7"], ["1 000,5", "6"]])
    expect(page.locator(".grid-report")).to_contain_text("19.09.2026, 24:00")
    expect(cell(page, 21, 1)).to_have_value("")
    expect(cell(page, 22, 1)).to_have_attribute("aria-invalid", "true")
    # Axe takes long over hundreds of cells that are all alike.
    alike = page.locator(".grid tbody tr:not([data-date='2026-09-21'], [data-date='2026-09-22'])")
    alike.evaluate_all("rows => rows.forEach(row => row.hidden = true)")
    check_page()
    page.locator(".grid-report").get_by_text("Повернути як було").click()
    expect(cell(page, 22, 1)).to_have_value("1")

    builders.forecast(contract, OCTOBER - 1)
    page.locator("[value=preview]").click()
    expect(page.locator("h1")).to_have_text("Дві правки тих самих годин")
    check_page()


def test_a_paste_is_understood_in_the_shapes_that_spreadsheets_give(browser):
    page = browser.new_page()
    page.set_content('<html lang="uk"></html>')
    for name in ("grid-numbers", "grid-paste"):
        page.add_script_tag(path=finders.find(f"js/{name}.js"))
    days = [{"date": str(day), "inputs": [0] * hours_in_day(day)} for day in builders.MARCH.days]

    def placed(*rows):
        """Channel, day, hour, first value, count and fault of each row, pasted at hour 2 of the 5th."""
        text = "\n".join("\t".join(map(str, row)) for row in rows)
        script = "([text, days]) => GridPaste.plan(text, days, {channel: 0, day: 4, hour: 1})"
        found = page.evaluate(script, [text, days])
        return found.get("refusal") or [
            (it["channel"], it["day"] + 1, it["hour"] + 1, it["values"][0], len(it["values"]), it["fault"])
            for it in found["pieces"]
        ]

    day, hours = ["2,5"] * 24, range(1, 25)
    fifth, ninth = (0, 5, 1, "2,5", 24, None), (0, 9, 1, "2,5", 24, None)
    assert placed(["1 200,5"]) == [(0, 5, 2, "1 200,5", 1, None)]
    assert placed(["1,200", "3.5"]) == [(0, 5, 2, "1200", 2, None)]
    assert (
        placed(day) == placed(hours, day) == placed([f"{hour - 1:02}:00" for hour in hours], day) == [fifth]
    )
    assert placed(["2026-03-09", *day]) == placed(["3/9/2026", *day, 0]) == [ninth]
    assert placed(["День", *hours, "Разом"], [9, *day, 60], ["Разом", *day, 60]) == [ninth]
    assert placed([9, *day], [10, *day])[0] == ninth
    assert placed(["09.03.2026", "Відпуск", *day]) == [(1, *ninth[1:])]
    assert [row[1] for row in placed(*[day] * 31) if row[-1] == "odd"] == [29]
    assert placed(["29.03.2026", *day[:23]]) == [(0, 29, 1, "2,5", 23, None)]
    assert placed([*day, 1])[0][-1] == "wide"
    assert (placed(["09.04.2026", *day]), placed(*[day] * 30)) == ("foreign", "tall")
    page.close()
