from datetime import UTC, datetime
from io import BytesIO
from zipfile import ZipFile

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.documents.models import Answer, Document, Receipt
from portal.cabinet.views import documents
from tests import builders, logins, stored_pdfs

pytestmark = pytest.mark.django_db
LIST = "/cabinet/1/documents/"


@pytest.fixture
def contract(client):
    """March is overdue and its act deemed signed. April was issued today."""
    contract = builders.contract("mek-small", account="1")
    for month in (builders.MARCH, builders.MARCH + 1):
        builders.settled(contract, month)
    stored_pdfs.store_all()
    with time_machine.travel(datetime(2026, 5, 8, 9, tzinfo=UTC)):
        client.force_login(logins.verified(contract.email))
        client.get(LIST)
        yield contract


def page_of(number):
    return f"{LIST}{Document.objects.get(number=number).pk}/"


def test_documents_are_filtered_by_kind_period_and_state(client, contract):
    for query, numbers in {
        "kind=act": ["A2", "A1"],
        "period=2026-03": ["R1", "A1"],
        "period=2026&state=unpaid": ["R2", "R1"],
        "state=overdue": ["R1"],
        "state=deemed": ["A1"],
        "state=to_sign&kind=act": ["A2"],
        "period=nonsense": [],
    }.items():
        rows = client.get(f"{LIST}?{query}").context["page"]
        assert [row.document.number.replace("-2026-00000", "") for row in rows] == numbers, query
    assert not Receipt.objects.exists()


def test_a_zip_holds_and_receives_the_filtered_documents_within_a_bound(client, contract, monkeypatch):
    monkeypatch.setattr(documents, "DOCUMENTS_A_ZIP", 2)
    assert "documents.zip" not in client.get(LIST).text
    assert "documents.zip?kind=invoice" in client.get(LIST + "?kind=invoice").text
    assert "Вибрано документів: 4" in client.get("/cabinet/1/documents.zip", follow=True).text
    assert not Receipt.objects.exists()
    archive = ZipFile(BytesIO(client.get("/cabinet/1/documents.zip?kind=invoice").getvalue()))
    assert archive.namelist() == ["1_2026-04_R-2026-000002.pdf", "1_2026-03_R-2026-000001.pdf"]
    assert Receipt.objects.count() == 2


def test_only_a_real_opening_is_a_receipt(client, contract):
    page = page_of("R-2026-000002")
    client.head(page)
    client.get(page, headers={"Sec-Purpose": "prefetch"})
    assert not Receipt.objects.exists()
    text = client.get(page).text
    assert "Відкрито в кабінеті" in text
    assert "Якщо не відповісти до 11.05.2026" in text


def test_a_refusal_needs_a_reason_and_staff_find_it(client, contract):
    page = page_of("A-2026-000002")
    assert client.post(page + "refuse/", {"reason": " "}).context["form"].errors
    assert "Інші покази" in client.post(page + "refuse/", {"reason": "Інші покази"}, follow=True).text
    assert "уже надано відповідь" in client.post(page + "accept/", follow=True).text
    answer = Answer.objects.get()
    assert answer.ip_address == "127.0.0.1"

    client.force_login(logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    admin = "/admin/documents/document/"
    assert list(client.get(admin + "?signing=refused").context["cl"].result_list) == [answer.document]
    assert "Інші покази" in client.get(f"{admin}{answer.document_id}/change/").text


def test_staffs_download_is_no_receipt_and_their_record_is(client, contract):
    invoice = Document.objects.get(number="R-2026-000001")
    client.force_login(logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    assert client.get(f"/admin/documents/document/{invoice.pk}/pdf/").status_code == 200
    assert not Receipt.objects.exists()
    form = {"received_on": "2026-04-13", "note": "Вручено кур’єром"}
    text = client.post(f"/admin/receipt/{invoice.pk}/", form, follow=True).text
    assert "chief@example.com · Вручено кур’єром" in text
    assert "Вважається підписаним: <b>14.04.2026" in text


def test_asking_twice_for_the_debt_leads_to_one_invoice(client, contract):
    assert [client.post(LIST + "debt-invoice/").url for _ in range(2)] == [page_of("RB-2026-000001")] * 2
    assert "не нове нарахування" in client.get(page_of("RB-2026-000001")).text


def test_queries_do_not_grow_with_documents(client, contract):
    def count(url):
        with CaptureQueriesContext(connection) as made:
            client.get(url)
        return len(made)

    pinned = {LIST: 12, page_of("A-2026-000001"): 22, "/cabinet/1/team/": 7, "/accounts/profile/": 8}
    for step in (2, 3):
        assert {url: count(url) for url in pinned} == pinned
        builders.settled(contract, builders.MARCH + step)
