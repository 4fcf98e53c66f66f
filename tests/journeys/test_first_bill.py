import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from billing.documents.models import Document
from tests import builders, logins

pytestmark = pytest.mark.browser


def test_a_household_signs_up_and_downloads_its_bill(page, check_page):
    contract = builders.contract("mek-household")
    builders.settled(contract, taken=1000, given=builders.at_noon(11_000))

    page.goto("/")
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

    page.get_by_role("link", name="Переглянути березень 2026").click()
    expect(page.get_by_role("heading", name="Березень 2026")).to_be_visible()
    check_page()

    page.get_by_role("navigation").get_by_role("link", name="Документи").click()
    expect(page.get_by_role("heading", name="Документи", level=1)).to_be_visible()
    check_page()
    invoice = Document.objects.get(kind=Document.Kind.INVOICE)
    with page.expect_download() as download:
        page.get_by_role("link", name=invoice.number).click()
    assert invoice.number in PdfReader(download.value.path()).pages[0].extract_text()

    page.get_by_role("button", name="English").click()
    expect(page.get_by_role("heading", name="Documents", level=1)).to_be_visible()
