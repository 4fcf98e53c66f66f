from datetime import date

import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.contracts.models import Membership
from billing.documents.models import DocumentFile
from billing.ledger.debts import supply_debts
from billing.ledger.queries import balance
from billing.payouts.operations import confirm_from_statement
from offers import catalogue
from portal.cabinet import queries
from tests import builders, logins
from tests.api_builders import caller
from tests.builders import MARCH
from tests.cabinet_builders import contract, visit

pytestmark = pytest.mark.django_db

MONTH = "/cabinet/1/months/2026-03/"


@pytest.fixture
def read(client, time_machine):
    return visit(client, time_machine, date(2026, 4, 10))


def test_a_contract_imported_after_signing_up_appears_by_itself(read):
    assert "У вас тут ще немає договору" in read("/cabinet/")
    contract()
    page = read("/cabinet/")
    assert "Усе сплачено 0,00 грн" in page
    assert "Дані вашого лічильника за цей місяць до нас ще не надійшли" in page


def test_the_overview_says_what_to_pay_by_when_and_where(read):
    builders.settled(contract())
    page = read("/cabinet/")
    # 743 kWh at 5.00 + 0.10 + 0.70 + 2.00, and VAT.
    assert "До сплати 6 954,48 грн Найближчий платіж 6 954,48 грн до 15.04.2026" in page
    assert "15.04.2026 Сплатити" in page
    assert builders.SUPPLIER["energy_iban"] in read("/cabinet/1/money/")
    assert f"Комерційна пропозиція {catalogue.load()['vimk-8'].name.uk} Постачання з 01.01.2025" in page


def test_the_overview_tells_the_overdue_from_what_is_due_next(read):
    own = contract()
    builders.settled(own, MARCH - 1)
    builders.settled(own)
    assert (
        "До сплати 13 244,40 грн З них прострочено 6 289,92 грн найдавніший строк — 13.03.2026 "
        "Найближчий платіж 6 954,48 грн до 15.04.2026"
    ) in read("/cabinet/")


def test_the_overview_leads_to_the_act_that_awaits_a_signature(client, read):
    act = builders.settled(contract("mek-100"), on=date(2026, 4, 10)).act
    assert "Чекають на ваш підпис" in read("/cabinet/")
    assert f'"{reverse("cabinet:document_page", args=["1", act.pk])}"' in client.get("/cabinet/").text


@pytest.mark.parametrize(("role", "is_offered"), [("accountant", True), ("viewer", False)])
def test_an_invoice_for_the_debt_is_offered_to_those_who_may_make_it(client, read, role, is_offered):
    own = contract()
    builders.settled(own)
    colleague = logins.verified("colleague@example.com")
    Membership.objects.create(user=colleague, contract=own, role=role)
    client.force_login(colleague)
    assert ("Рахунок на цю суму" in read("/cabinet/")) is is_offered


def test_an_account_number_may_hold_a_slash_and_letters(read):
    contract(account="12/34-Б")
    assert "№ 12/34-Б" in read(reverse("cabinet:home", args=["12/34-Б"]))


def test_a_month_covered_by_earlier_credit_asks_for_no_payment(read):
    own = contract()
    builders.settled(own, MARCH - 1, taken=0, given=10_000)
    builders.settled(own)
    assert "Сплатити до" not in read(MONTH)


def test_a_month_says_what_is_left_of_it_and_whether_that_is_late(read):
    own = contract()
    builders.settled(own, MARCH - 1, taken=2000)
    builders.payment(own, 1000_00, date(2026, 3, 12))
    builders.settled(own, MARCH - 1, on=date(2026, 4, 1))
    builders.settled(own)
    late = read("/cabinet/1/months/2026-02/")
    assert "Залишилося сплатити 5 289,92 грн Сплатити до 13.03.2026 оплату прострочено Сплатити" in late
    assert "Залишилося сплатити 6 954,48 грн Сплатити до 15.04.2026 Сплатити" in read(MONTH)


def exporter_paid_for(month, amount, on):
    own = contract("mek-household")
    builders.settled(own, month, taken=0, given=builders.at_noon(10_000))
    assert confirm_from_statement(
        key="row", on=on, amount=amount, iban=own.payout_iban, tax_id="", purpose=""
    )
    return own


def test_a_month_that_was_paid_out_promises_nothing_more(read):
    own = exporter_paid_for(MARCH, 1193_50, date(2026, 4, 9))
    builders.payment(own, 100_00, date(2026, 4, 9))
    assert "На вашу користь 1 193,50 грн Виплачено вам 1 193,50 грн" in read(MONTH)
    assert "15.04.2026" not in read(MONTH) + read("/cabinet/1/")


def test_a_corrected_months_earnings_add_up_to_what_was_used_paid_and_is_waiting(read):
    own = exporter_paid_for(MARCH - 1, 1078_00, date(2026, 3, 12))
    builders.settled(own, taken=100)
    builders.settled(own, MARCH - 1, taken=0, given=builders.at_noon(15_000), on=date(2026, 4, 9))
    page = read("/cabinet/1/months/2026-02/")
    assert (
        "На вашу користь 1 617,00 грн Зараховано в оплату інших рахунків 320,98 грн "
        "Виплачено вам 1 078,00 грн Залишок до виплати 218,02 грн"
    ) in page
    assert "Виплатимо до 16.04.2026" in page


def test_several_contracts_are_listed_with_their_balances(read):
    builders.settled(contract())
    builders.settled(contract(account="2"), taken=0, given=1000)
    contract(account="3")
    page = read("/cabinet/")
    assert "6 954,48 грн до сплати" in page
    assert " 3 492,10 грн до отримання" in page
    assert "Усе сплачено" in page
    assert "Інші договори" in read("/cabinet/2/documents/")


def test_a_contract_with_no_site_yet_is_listed_too(read):
    own = contract()
    contract(account="2", name="Без об’єкта").sites.all().delete()
    page = read("/cabinet/")
    assert f"{own.consumer.name} · {own.sites.get().address}" in page
    assert "2 Без об’єкта Усе сплачено" in page


@pytest.mark.parametrize("account", ["%00", "%2500"])
def test_an_account_number_that_no_database_can_hold_is_not_found(client, read, account):
    assert client.get(f"/cabinet/{account}/").status_code == 404
    assert caller(logins.verified("program@example.com")).get(f"contracts/{account}/").status_code == 404


def test_without_set_off_each_side_owes_its_whole_sum():
    contract = builders.contract("volyn-834", set_off=False)
    builders.settled(contract, taken=[1000] + [0] * 23, given=builders.at_noon(10_000))

    assert queries.standing(balance(contract.pk), supply_debts(contract.pk)) == (39_804, 139_500, 0)


def test_a_households_month_shows_lines_taxes_set_off_and_result(read):
    builders.settled(contract("mek-household"), taken=1000, given=builders.at_noon(11_000))
    page = read(MONTH)
    for words in [
        "Електрична енергія 712,000 4,32000 3 075,84",
        "ПДВ, 20% 512,64 грн",
        "Відпущена електроенергія 310,000 5,00000 1 550,00",
        "ПДФО, 18% −279,00 грн Військовий збір, 5% −77,50 грн",
        "Нараховано 1 882,34 грн Погашено взаємозаліком: 1 193,50 грн",
        "Сплатити до 15.04.2026",
        "Додаток до акта",
    ]:
        assert words in page


def test_a_month_reads_in_english_once_that_is_chosen(client, read):
    builders.settled(contract(sites=2))
    client.post("/language/", {"language": "en"})
    page = read(MONTH)
    assert "Charged for the month 13,908.96 UAH" in page
    assert page.count("Transmission 743.000 0.70000 520.10") == 2


def test_a_corrected_month_is_shown_once_as_it_now_stands(read):
    own = contract()
    builders.settled(own)
    builders.settled(own, taken=2000)
    assert "змінився з 6 954,48 на 13 908,96 грн" in read(MONTH)
    assert read("/cabinet/1/months/").count("Березень") == 1
    assert "Відбір, кВт·год 743,000 1 486,000 +743,000" in read(MONTH)


def test_a_held_month_is_being_prepared_and_keeps_its_reason_to_staff(read):
    own = contract()
    builders.close()
    assert "Березень 2026 Готується" in read("/cabinet/1/months/")
    page = read(MONTH)
    assert "Ми готуємо цей рахунок" in page
    assert own.sites.get().eic not in page


@pytest.mark.parametrize("month", ["2026-02", "2026-13", "0000-01"])
def test_a_month_with_no_bill_is_not_found(client, read, month):
    contract()
    assert client.get(f"/cabinet/1/months/{month}/").status_code == 404


def test_a_document_downloads_under_its_name_and_a_damaged_one_is_not_given_out(client, read):
    act = builders.settled(contract()).act
    url = f"/cabinet/1/documents/{act.pk}.pdf"
    response = client.get(url)
    assert response["Content-Disposition"] == f'attachment; filename="1_2026-03_{act.number}.pdf"'
    assert response.getvalue().startswith(b"%PDF")

    with default_storage.open(DocumentFile.objects.get().path, "wb") as file:
        file.write(b"damaged")
    response = client.get(url)
    assert response.status_code == 503
    assert "Файл зараз недоступний" in response.text


@pytest.mark.parametrize("size", [1, 3])
def test_the_number_of_queries_does_not_grow_with_months_sites_or_contracts(client, read, size):
    own = contract(sites=size)
    for step in range(size):
        builders.settled(own, MARCH - step)
        contract(account=f"2{step}")
    builders.prices(MARCH + 1)
    builders.meter(own, MARCH + 1)
    pinned = {
        "/cabinet/": 13,
        "/cabinet/1/": 30,
        "/cabinet/1/months/": 7,
        MONTH: 9,
        MONTH + "5/": 6,
        MONTH + "5/13/": 6,
        "/cabinet/1/prices/": 19,
    }
    counted = {}
    for url in pinned:
        client.get(url)
        with CaptureQueriesContext(connection) as made:
            client.get(url)
        counted[url] = len(made)
    assert counted == pinned
