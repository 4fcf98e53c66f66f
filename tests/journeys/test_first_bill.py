import pytest
from playwright.sync_api import expect

from tests import builders, logins

pytestmark = pytest.mark.browser


def test_signing_up_with_an_imported_contracts_address_opens_its_bill(page, check_page):
    contract = builders.contract("mek-household")
    builders.settled(contract, taken=1000, given=builders.at_noon(11_000))

    page.goto("/accounts/login/")
    check_page()
    page.get_by_role("link", name="Зареєструйтеся").click()
    page.get_by_label("Електронна пошта").fill(contract.email)
    page.get_by_label("Пароль", exact=True).fill(logins.PASSWORD)
    page.get_by_label("Повторіть пароль").fill(logins.PASSWORD)
    check_page()
    page.get_by_role("button", name="Зареєструватися").click()
    expect(page.get_by_role("heading", name="Перевірте пошту")).to_be_visible()

    page.goto(logins.last_link())
    page.get_by_role("button", name="Підтвердити адресу").click()
    expect(page.get_by_role("main")).to_contain_text("До сплати 1 882,34 грн")
    check_page()

    for section in ("money/", "money/statement/", "calendar/", "inbox/", "team/", "volumes/"):
        assert page.goto(f"/cabinet/{contract.account}/{section}").ok
        check_page()

    page.get_by_role("navigation").get_by_role("link", name="Документи").click()
    page.get_by_role("button", name="English").click()
    expect(page.get_by_role("heading", name="Documents", level=1)).to_be_visible()
