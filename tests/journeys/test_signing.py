import pytest
from playwright.sync_api import expect

from billing.contracts.models import Membership, Supplier
from billing.documents.models import Answer
from tests import application_builders, builders, logins, signing_builders, stored_pdfs
from tests.application_builders import unset_pdfs  # noqa: F401

pytestmark = pytest.mark.browser


@pytest.mark.usefixtures("unset_pdfs")
@pytest.mark.parametrize("page", ["phone"], indirect=True)
def test_a_visitor_of_the_demo_signs_an_application_and_an_act(page, check_page, time_machine):
    time_machine.move_to(signing_builders.AT)
    contract, user = builders.contract(), logins.verified("owner@example.com")
    Membership.objects.create(user=user, contract=contract, role="owner")
    act = builders.settled(contract).act
    stored_pdfs.store_all()
    application = application_builders.draft(user=user, on=signing_builders.AT.date())
    Supplier.objects.update(is_demo=True, requires_qualified_signature=True)

    def sign(way, verdict):
        with page.expect_download() as download:
            page.get_by_role("button", name=way).click()
        page.get_by_label("Файл із підписом").set_input_files(download.value.path())
        page.get_by_role("button", name="Надіслати й перевірити").click()
        expect(page.get_by_role("main")).to_contain_text(verdict)
        check_page()

    page.goto(f"/apply/{application.pk}/review/")
    page.get_by_label("Електронна пошта").fill(user.email)
    page.get_by_label("Пароль").fill(logins.PASSWORD)
    page.get_by_role("button", name="Увійти").first.click()
    page.get_by_role("link", name="Підписати КЕП").click()
    sign("Підписати інший документ", "Підписано інший документ")
    sign("Підписати як цей споживач", "На розгляді")

    page.goto(f"/cabinet/{contract.account}/documents/{act.pk}/")
    page.get_by_role("link", name="Підписати КЕП").click()
    sign("Підписати як інша особа", "Підписала інша особа")
    sign("Підписати як цей споживач", "Підпис перевірено")
    page.get_by_role("link", name="Назад").click()
    expect(page.get_by_role("main")).to_contain_text("Відкликання не перевірено")
    check_page()
    assert Answer.objects.get().outcome == "accepted"
