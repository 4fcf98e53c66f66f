import re

import pytest
from django.core import mail
from playwright.sync_api import expect

from billing.contracts.models import Contract
from billing.documents.models import Document
from offers.hours import Month
from tests import application_builders as given
from tests import builders, logins, pdfs

pytestmark = pytest.mark.browser

EMAIL = "applicant@example.com"
APRIL = Month(2026, 4)


def test_a_household_joins_and_finds_the_costliest_hour_of_its_first_bill(
    page, check_page, time_machine, settings
):
    # The login must last until the first month is billed.
    settings.SESSION_COOKIE_AGE = 100 * 24 * 3600
    time_machine.move_to(given.NOON)
    given.installation()

    sign_up_from_the_offers(page, check_page)
    fill_in(page, check_page)
    sign(page, check_page)
    accept_as_staff(page)

    page.reload()
    contract = Contract.objects.get()
    expect(page.get_by_role("main")).to_contain_text(contract.account)
    check_page()

    taken = builders.hourly(APRIL, 1000)
    taken[APRIL.index(APRIL.day(14), 20)] = 9000
    time_machine.move_to((APRIL + 1).day(8))
    builders.settled(contract, APRIL, taken=taken, given=builders.at_noon(3000))
    follow(page, "Перейти до договору")
    check_page()
    home = page.url

    page.get_by_role("navigation").get_by_role("link", name="Документи").click()
    check_page()
    invoice = Document.objects.get(kind=Document.Kind.INVOICE)
    assert invoice.number in downloaded(page, f"Завантажити {invoice.number}")

    page.goto(home)
    follow(page, "Переглянути квітень 2026")
    check_page()
    follow(page, "Найдорожча година")
    expect(page.get_by_role("main")).to_contain_text("19:00–20:00")
    check_page()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def press(page, name):
    page.get_by_role("button", name=name).click()


def downloaded(page, name):
    with page.expect_download() as download:
        follow(page, name)
    return pdfs.text(download.value.path().read_bytes())


def type_in(page, answers):
    for label, text in answers.items():
        page.get_by_label(re.compile(f"^{label}")).fill(text)


def sign_up_from_the_offers(page, check_page):
    page.goto("/offers/")
    check_page()
    page.locator("a[href^='/offers/mek-household/']").first.click()
    page.locator("a[href='/apply/new/mek-household/']").first.click()
    follow(page, "Зареєструйтеся")
    type_in(page, {"Електронна пошта": EMAIL, "Пароль": logins.PASSWORD, "Повторіть пароль": logins.PASSWORD})
    press(page, "Зареєструватися")
    expect(page.get_by_role("heading", name="Перевірте пошту")).to_be_visible()
    page.goto(logins.last_link())
    press(page, "Підтвердити адресу")
    expect(page.get_by_role("heading", name="Нова заява")).to_be_visible()
    check_page()
    press(page, "Заповнити заяву")


def fill_in(page, check_page):
    def onward():
        check_page()
        page.get_by_text("Зберегти й продовжити").click()

    type_in(page, {"РНОКПП": "3000000073"})
    expect(page.locator(".verdict-invalid")).to_contain_text("РНОКПП")
    type_in(page, {"ПІБ": "Заявник (приклад)", "РНОКПП": "30000 00072", "Телефон": "067 000 00 01"})
    type_in(page, {"Адреса реєстрації": "м. Прикладне, вул. Сонячна, 1"})
    expect(page.locator(".verdict-valid")).to_have_text(["✓ 3000000072", "✓ +380670000001"])
    onward()

    check_page()
    follow(page, "Додати об’єкт")
    type_in(page, {"EIC": given.EIC.lower(), "Тип об’єкта": "Житловий будинок", "Адреса": "вул. Сонячна, 1"})
    page.locator("[name=dso]").select_option(builders.DSO)
    page.locator("[name=contracted_kw]").fill("20,5")
    page.locator("[name=installed_kw]").fill("10")
    expect(page.locator(".verdict-valid")).to_be_visible()
    check_page()
    press(page, "Зберегти об’єкт")
    onward()

    page.locator("[name=starts_on]").fill(str(APRIL.first_day))
    page.locator("[name=payout_iban]").fill(given.IBAN.replace("A", "А "))
    expect(page.locator(".verdict-valid")).to_contain_text(given.IBAN)
    onward()

    expect(page.get_by_role("heading", name="Згода", level=1)).to_be_visible()
    for box in page.get_by_role("checkbox").all():
        box.check()
    onward()

    expect(page.get_by_role("heading", name="Додатки", level=1)).to_be_visible()
    for chooser in page.locator("[type=file]").all():
        chooser.set_input_files({"name": "скан.png", "mimeType": "image/png", "buffer": given.picture()})
    press(page, "Завантажити й додати ще")
    expect(page.get_by_role("link", name="скан.png")).to_have_count(3)
    onward()


def sign(page, check_page):
    assert given.EIC in downloaded(page, "Прочитати заяву")
    check_page()
    press(page, "Отримати код")
    check_page()
    page.get_by_label("Код із листа").fill(re.search(r"\b\d{6}\b", mail.outbox[-1].body)[0])
    press(page, "Підписати й подати")
    expect(page.get_by_role("main")).to_contain_text("На розгляді")
    check_page()
    page.goto("/apply/")
    check_page()
    follow(page, "Заява №")


def accept_as_staff(page):
    staff = logins.verified("staff@example.com", is_staff=True, is_superuser=True)
    with page.context.browser.new_context(viewport=page.viewport_size) as context:
        desk = context.new_page()
        desk.goto(page.url.partition("/apply/")[0] + "/admin/applications/application/")
        type_in(desk, {"Електронна пошта": staff.email, "Пароль": logins.PASSWORD})
        press(desk, "Увійти")
        follow(desk, "Заява №")
        follow(desk, "Прийняти заяву")
        press(desk, "Прийняти заяву")
        expect(desk.get_by_text(": прийнято.")).to_be_visible()
