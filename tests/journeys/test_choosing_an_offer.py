from datetime import date

import pytest
import time_machine
from playwright.sync_api import expect

from tests import builders, logins
from tests.builders import MARCH

pytestmark = pytest.mark.browser


@time_machine.travel(date(2026, 5, 10))
def test_a_household_finds_its_offers_and_compares_them(page, check_page):
    contract = builders.contract("mek-household", starts_on=date(2026, 2, 1))
    for month in (MARCH, MARCH + 1):
        builders.settled(contract, month, given=builders.at_noon(11_000))
    logins.verified(contract.email)

    page.goto("/")
    page.get_by_text("Які пропозиції мені підходять?").click()
    page.get_by_label("Хто ви").select_option("household")
    page.get_by_role("button", name="Показати ті, що підходять").click()
    expect(page.get_by_text("Пропозиції, які не підходять")).to_be_visible()
    check_page()
    page.goto("/offers/mek-household/")
    check_page()

    page.get_by_role("link", name="Порівняти на моїх даних").click()
    page.get_by_label("Електронна пошта").fill(contract.email)
    page.get_by_label("Пароль", exact=True).fill(logins.PASSWORD)
    page.get_by_role("button", name="Увійти", exact=True).click()
    expect(page.get_by_label("Файл із погодинними даними")).to_be_visible()
    check_page()

    starts = (MARCH.starts_at(index) for index in range(MARCH.hours))
    rows = ["Час;Відбір", *(f"{start:%Y-%m-%d %H:%M};1,5" for start in starts)]
    file = {"name": "оператор.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode("cp1251")}
    page.get_by_label("Файл із погодинними даними").set_input_files(file)
    page.get_by_label("Хто ви").select_option("household")
    page.locator("[name=dso]").select_option(contract.sites.get().dso)
    for name in ("contracted_kw", "installed_kw"):
        page.locator(f"[name={name}]").fill("10")
    page.get_by_role("button", name="Порівняти пропозиції").click()
    page.get_by_label("Початок").check()
    page.get_by_label("UTC", exact=True).check()
    check_page()
    page.get_by_role("button", name="Прочитати файл").click()
    # 743 hours of 1.5 kWh at 4.32.
    expect(page.get_by_role("main")).to_contain_text("4 814,64")

    page.goto(f"/cabinet/{contract.account}/compare/")
    page.get_by_text("За місяцями").first.click()
    expect(page.get_by_text("Ваша нинішня", exact=True)).to_be_visible()
    check_page()
