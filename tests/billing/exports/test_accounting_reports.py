from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.management import call_command
from python_calamine import CalamineWorkbook

from billing.exports import reports, workbooks
from billing.settlements.advances import issue_advances
from offers.units import hryvnias
from tests import builders
from tests.builders import MARCH

pytestmark = pytest.mark.django_db


def test_tax_is_summed_per_person_as_the_month_now_stands(capsys):
    first, second = builders.contract("mek-household"), builders.contract("mek-household")
    for contract, wh in (first, 10_000), (second, 10_000), (builders.contract(), 10_000), (first, 12_000):
        builders.settled(contract, taken=0, given=builders.at_noon(wh))
    call_command("export_data", "withheld", "--month", "2026-03")
    assert capsys.readouterr().out.splitlines()[1:] == [
        "2026-03,3000000072,Споживач 1 (приклад),200001 200002,3410.00,613.80,170.50,310.00,55.80,15.50"
    ]


def test_where_only_the_surplus_is_taxed_it_is_the_base():
    builders.offer("mek-household", code="surplus", export={"withholding": "surplus"})
    builders.settled(builders.contract("surplus"), taken=[1000] + [0] * 23, given=builders.at_noon(10_000))
    [row] = reports.withheld(MARCH)
    assert row[4:6] == (Decimal("1416.08"), Decimal("254.89"))


def test_a_debt_ages_from_its_due_date_and_a_later_payment_does_not_change_the_past():
    contract = builders.contract()
    settlement = builders.settled(contract)
    builders.payment(contract, settlement.balance, date(2026, 12, 1))
    for days, column in {0: 0, 1: 1, 30: 1, 31: 2, 60: 2, 61: 3, 90: 3, 91: 4}.items():
        [row] = reports.aged_debt(settlement.due_on + timedelta(days))
        assert row[2 + column] == row[7] == hryvnias(settlement.balance)
    assert list(reports.aged_debt(date(2026, 4, 7))) == list(reports.aged_debt(date(2026, 12, 1))) == []


def test_an_unpaid_advance_is_apart_from_debt(capsys):
    builders.declared(builders.contract("volyn-834"), wh=100_000)
    issue_advances(MARCH, on=date(2026, 2, 1))
    call_command("export_data", "aged_debt", "--on", "2026-03-01")
    assert capsys.readouterr().out.endswith(",0.00,0.00,0.00,0.00,0.00,0.00,1284.00,0.00\n")


def test_the_months_books_go_by_the_date_of_posting_and_balance(english, monkeypatch):
    monkeypatch.setattr(workbooks, "SHEET_ROWS", 2)
    contract = builders.contract()
    builders.payment(contract, 10_000, date(2026, 3, 31))
    billed = builders.settled(contract).balance / 100
    builders.payment(contract, 5000, date(2026, 4, 30))
    book = CalamineWorkbook.from_filelike(BytesIO(workbooks.books(MARCH + 1)))
    assert book.sheet_names == ["Trial balance", "Documents", "Postings", "Postings 2"]
    rows = book.get_sheet_by_index(0).to_python()
    assert rows[1] == ["Consumer: energy", 0, 100, billed, 50, pytest.approx(billed - 150), 0]
    assert rows[-1][1::2] == rows[-1][2::2]
