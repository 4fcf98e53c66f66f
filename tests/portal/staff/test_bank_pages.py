import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.bank import queries
from billing.bank.models import StatementRow
from billing.ledger.queries import balance
from tests import builders
from tests.bank_builders import ibank, imported, row

pytestmark = pytest.mark.django_db


def upload(browser, *rows):
    file = SimpleUploadedFile("виписка.csv", ibank(*rows))
    return browser.post(reverse("admin:upload"), {"kind": "bank", "file": file})


def test_a_statement_is_shown_row_by_row_and_stored_only_when_confirmed(staff):
    contract = builders.contract(account="100001")
    earlier = upload(staff, row("інша")).url
    preview = upload(staff, row("о/р 100001 за 03.2026"), row("за світло")).url
    page = staff.get(preview).text
    assert "Платіж споживача: 100001, березень 2026" in page
    assert "Ніщо не вказує на договір" in page
    assert "Завантажте її ще раз" in staff.post(earlier, follow=True).text
    assert not StatementRow.objects.exists()

    assert "Нових рядків: 2" in staff.post(preview, follow=True).text
    assert balance(contract.pk).supply == -10_000


def test_an_unreadable_statement_comes_back_with_its_row(staff):
    assert "Рядок 2" in upload(staff, row("за світло", "сто")).text


def test_staff_split_a_waiting_row_undo_that_and_dismiss_it(staff):
    one, two = builders.contract(account="100001"), builders.contract(account="100002")
    imported(row("о/р 100001, 100002"))
    pk = StatementRow.objects.get().pk
    split = reverse("admin:bank_assign", args=[pk], query={"parts": 3})
    assert "100002, Споживач 2" in staff.get(split).text
    parts = {"0-account": "100001", "0-amount": "40,50", "1-account": "100002", "1-amount": "59.50"}
    assert "Сума частин" in staff.post(split, parts | {"1-amount": "1"}).text
    assert list(staff.post(split, parts | {"1-account": "7"}).context["form"].parts[1].errors) == ["account"]
    assert "59,50" in staff.post(split, parts, follow=True).text
    assert (balance(one.pk).supply, balance(two.pk).supply) == (-4050, -5950)

    staff.post(reverse("admin:bank_undo", args=[pk, 2]), {"note": "помилка"})
    assert (balance(two.pk).supply, queries.waiting().count()) == (0, 1)
    staff.post(reverse("admin:bank_dismiss", args=[pk]), {"note": "відсотки банку"})
    assert not queries.waiting().exists()


def test_seeing_rows_gives_no_right_to_import_or_decide(clerk):
    imported(row("за світло"))
    browser, pk = clerk("view_statementrow"), StatementRow.objects.get().pk
    for name, args in {"preview": [], "assign": [pk], "dismiss": [pk], "undo": [pk, 1]}.items():
        assert browser.post(reverse(f"admin:bank_{name}", args=args)).status_code == 403
