from datetime import date
from io import BytesIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from billing.ledger import warnings
from billing.settlements.advances import issue_advances
from tests import builders, logins, stored_pdfs
from tests.cabinet_builders import contract, visit
from tests.money_builders import TODAY, late_payer

pytestmark = pytest.mark.django_db
MONEY = "/cabinet/1/money/"
APRIL = {"first_day": "2026-04-01", "last_day": "2026-04-30"}


@pytest.fixture
def read(client, time_machine):
    return visit(client, time_machine, TODAY)


def page_of(own, **which):
    return f"/cabinet/1/documents/{own.documents.get(**which).pk}/"


def test_what_is_left_is_paid_whole_or_by_invoice_and_charges_go_to_the_other_account(client, read):
    own = late_payer(contract())

    def transfers(query=""):
        return [bill.transfer[2:] for bill in client.get(MONEY + query).context["bills"]]

    energy, current = builders.SUPPLIER["energy_iban"], builders.SUPPLIER["current_iban"]
    assert transfers() == [
        (energy, 1_169_368, "Оплата за електроенергію, о/р 1, у т. ч. ПДВ 1948,95 грн"),
        (current, 2136, "Пеня та інші нарахування, рахунок RS-2026-000001, о/р 1, без ПДВ"),
    ]
    assert transfers("?invoice=R-2026-000001")[0][1] == 495_448
    assert transfers("?invoice=RS-2026-000001")[0][0] == current
    assert transfers("?invoice=nonsense") == transfers()
    assert "Пеня, 16.04.2026 – 19.05.2026 4 954,48 × 30% ÷ 365 × 34 дн. 138,45 грн" in read(MONEY)
    assert "21,36 грн Сплатити" in read(page_of(own, kind="late_charges"))


def test_a_warning_is_on_the_first_pages_until_the_debt_is_paid(read):
    own = late_payer(contract())
    warnings.issue(own, ground="Борг", on=TODAY)
    for url in (MONEY, "/cabinet/1/"):
        assert "Постачання може бути припинено з 03.06.2026" in read(url)
    assert "Попередження чинне" in read(page_of(own, kind="warning"))

    builders.payment(own, 1_200_000, TODAY)
    assert "припинено" not in read(MONEY)
    assert "Переплата 306,32 грн" in read(MONEY)
    assert "Втратив чинність" in read(page_of(own, kind="warning"))


def test_a_payout_is_shown_with_its_state(read):
    builders.settled(contract("mek-household"), taken=0, given=builders.at_noon(10_000))
    page = read(MONEY)
    assert "сплачувати нічого не потрібно" in page
    assert "березень 2026 до 15.04.2026 → UA98…0001 A-2026-000001 1 193,50 грн" in page


def test_a_replaced_advance_is_neither_paid_nor_to_pay(read):
    own = contract("volyn-834")
    builders.declared(own, wh=1_000_000)
    issue_advances(builders.MARCH, on=date(2026, 2, 9))
    assert "12 840,00 грн Це попередня оплата" in read(page_of(own, kind="advance"))
    builders.settled(own)
    page = read(page_of(own, kind="advance"))
    assert "Замінено, не сплачуйте" in page
    assert "Сплатити" not in page


def test_the_statement_says_what_a_payment_paid_on_the_page_and_in_a_workbook(client, read):
    late_payer(contract())
    assert "14.04.2026 Погашено R-2026-000001: 2 000,00" in read(MONEY + "statement/")
    book = CalamineWorkbook.from_filelike(BytesIO(client.get(MONEY + "statement.xlsx", APRIL).getvalue()))
    assert book.sheet_names == ["Електроенергія", "Пеня та штрафи"]
    assert book.get_sheet_by_index(0).to_python()[-1][3:6] == [7454.48, 2500, 4954.48]
    for url in ("statement/", "statement.xlsx"):
        assert client.get(MONEY + url, APRIL | {"last_day": "2026-03-01"}).context["form"].errors


def test_a_consumer_and_staff_get_the_same_act_and_the_consumer_signs_it(client, read):
    own = late_payer(contract())
    page = client.post(MONEY + "reconciliation/", APRIL).url
    assert "01.04.2026 – 30.04.2026" in read(page)
    unfinished = APRIL | {"last_day": "2026-06-01"}
    assert "ще не настали" in client.post(MONEY + "reconciliation/", unfinished, follow=True).text
    stored_pdfs.store_all()
    client.post(page + "accept/")

    client.force_login(logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    assert client.post("/admin/reconciliation/", APRIL | {"account": "1"}).status_code == 302
    assert own.documents.get(kind="reconciliation").answer.outcome == "accepted"


def test_queries_do_not_grow_with_invoices_and_payments(client, read):
    own = late_payer(contract())
    pinned = {MONEY: 24, MONEY + "statement/": 10}
    for step in (2, 3):
        counted = {}
        for url in pinned:
            client.get(url)
            with CaptureQueriesContext(connection) as made:
                client.get(url)
            counted[url] = len(made)
        assert counted == pinned
        builders.settled(own, builders.MARCH - step)
        builders.payment(own, 100, TODAY)
