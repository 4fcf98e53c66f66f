import pytest
from playwright.sync_api import expect

from tests import builders, logins

pytestmark = pytest.mark.browser


def test_an_owner_makes_a_token_and_tries_it_in_the_reference(page, check_page, live_server):
    user = logins.verified(builders.contract(account="100001").email)
    outside = []
    page.on(
        "request", lambda sent: sent.url.startswith((live_server.url, "data:")) or outside.append(sent.url)
    )
    page.goto("/accounts/tokens/new/")
    page.fill("[name=login]", user.email)
    page.fill("[name=password]", logins.PASSWORD)
    page.press("[name=password]", "Enter")
    page.wait_for_url("**/reauthenticate/**")
    page.fill("[name=password]", logins.PASSWORD)
    page.press("[name=password]", "Enter")
    page.get_by_label("Назва токена").fill("Облік")
    check_page()
    page.get_by_role("button", name="Створити токен").click()
    secret = page.get_by_label("Токен", exact=True).input_value()
    check_page()
    page.get_by_role("link", name="Готово").click()
    check_page()

    page.get_by_role("link", name="Довідник API").click()
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(secret)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_text("The contracts that the token reaches.").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"account": "100001"')
    assert outside == []
