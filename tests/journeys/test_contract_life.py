import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from billing.lifecycle import operations
from offers.hours import DAY
from tests import builders, logins
from tests.lifecycle_builders import at, stricter

pytestmark = pytest.mark.browser


def test_an_owner_complains_refuses_new_terms_and_stays_after_all(page, check_page, client, live_server):
    contract, today = builders.contract("mek-household"), timezone.localdate()
    operations.announce_terms(stricter("mek-household"), effective_from=today + 30 * DAY, on=today)
    asked = operations.make_request(contract, kind="question", text="Коли надійде рахунок?", **at(today))
    operations.answer_request(asked, grant=True, answer="До десятого числа.", **at(today))
    client.force_login(logins.verified(contract.email))
    page.context.add_cookies(
        [{"name": n, "value": c.value, "url": live_server.url} for n, c in client.cookies.items()]
    )

    def visit(name, **query):
        page.goto(reverse(f"cabinet:{name}", args=[contract.account], query=query))
        check_page()

    visit("requisites")
    visit("give_notice")
    visit("change_offer")
    visit("change_offer", offer="household")
    visit("new_request")
    page.get_by_label("Скарга").check()
    page.get_by_label("Текст звернення").fill("Рахунок запізнився.")
    page.get_by_role("button", name="Надіслати звернення").click()
    expect(page.get_by_role("main")).to_contain_text("Чекає на відповідь")
    check_page()

    visit("new_terms")
    page.get_by_role("link", name="Відмовитися від нових умов").click()
    page.get_by_role("button", name="Відмовитися й розірвати договір").click()
    expect(page.get_by_role("main")).to_contain_text(f"Договір діє до {today + 29 * DAY:%d.%m.%Y}")
    check_page()
    page.get_by_role("link", name="Відкликати повідомлення").click()
    page.get_by_role("button", name="Відкликати повідомлення").click()
    expect(page.get_by_role("main")).to_contain_text("договір діє далі")
