import pytest

from billing.contracts.models import Membership
from tests import builders, logins

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("page", ["desktop"], indirect=True)
def test_no_page_breaks_the_content_security_policy(page):
    """The `page` fixture fails on any error in the console, where Chromium reports each violation."""
    builders.settled(contract := builders.contract(), given=builders.at_noon(3000))
    user = logins.verified("staff@example.com", is_staff=True, is_superuser=True)
    Membership.objects.create(user=user, contract=contract, role="owner")

    def visit(*paths):
        for path in paths:
            assert page.goto(path).ok, path

    visit("/offers/", "/offers/vimk-8/", "/accounts/login/")
    page.fill("[name=login]", user.email)
    page.fill("[name=password]", logins.PASSWORD)
    page.press("[name=password]", "Enter")
    page.wait_for_url("**/admin/")
    visit(f"/admin/contracts/contract/{contract.pk}/change/", "/admin/market/emergency/add/")
    visit("/admin/accounts/user/", f"/admin/accounts/user/{user.pk}/change/", "/admin/feeds/feed/")
    visit("/accounts/2fa/totp/activate/", "/cabinet/")
    visit(
        *page.eval_on_selector_all(
            "nav a[href^='/cabinet/']", "links => [...new Set(links.map(a => a.href))]"
        )
    )
