import io
from datetime import date

import pytest
from django.core.management import call_command

from billing.charges.accrual import accrued
from billing.charges.late import charge_late
from billing.ledger import payments
from billing.ledger.debts import charge_debts
from billing.ledger.models import Account, Exemption
from billing.ledger.operations import set_opening_balances
from billing.ledger.queries import Balance, balance
from billing.settlements.advances import issue_advances
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

#: 743 kWh on `okko-4`, due on 15 April 2026. At 30% a year, a day costs 7.877836.
OWED = 958_470


def april(day):
    return date(2026, 4, day)


@pytest.fixture
def contract():
    contract = make.contract("okko-4")
    make.settled(contract)
    return contract


def charged(contract):
    documents = contract.documents.filter(kind__startswith="late_charges").order_by("pk")
    return list(documents.values_list("total", flat=True))


def test_each_run_invoices_only_what_exceeds_the_earlier_ones(contract):
    for day in (16, 26, 26, 21, 30):
        charge_late(on=april(day))

    assert charged(contract) == [7_878, 11_029 - 7_878]
    assert balance(contract.pk) == Balance(energy=OWED, charges=11_029)
    assert [debt.due_on for debt in charge_debts(contract.pk).unpaid] == [date(2026, 5, 1), date(2026, 5, 7)]


def test_the_penalty_outlives_the_debt_and_bears_no_charges_itself(contract):
    make.payment(contract, OWED, april(25))

    assert [each.added.total for each in accrued(contract, on=date(2026, 6, 1))] == [7_878]
    charge_late(on=date(2026, 6, 1))
    charge_late(on=date(2026, 12, 1))

    assert charged(contract) == [7_878]


def test_a_payment_in_time_that_is_entered_late_cancels_what_was_charged(contract):
    charge_late(on=april(26))
    make.payment(contract, OWED, april(15))

    charge_late(on=april(27))

    assert charged(contract) == [7_878, -7_878]
    assert balance(contract.pk) == Balance()
    assert charge_debts(contract.pk).unpaid == []


def test_a_reversed_payment_never_stopped_the_clock(contract):
    payments.reverse(make.payment(contract, OWED, april(15)), on=april(24))

    charge_late(on=april(26))

    assert charged(contract) == [7_878]


def test_a_correction_downwards_lowers_the_charges_on_the_original(contract):
    make.settled(contract, taken=500, on=april(24))

    charge_late(on=april(26))

    assert charged(contract) == [3_939]


def test_an_exemption_and_an_opening_balance_bear_nothing(contract):
    Exemption.objects.create(contract=contract, starts_on=april(1), ground="постанова КМУ № 206")
    set_opening_balances({make.contract().pk: (1_000_000, date(2024, 12, 31))})

    assert charge_late(on=date(2026, 9, 1)).outcomes == []


def test_a_late_advance_bears_the_penalty_until_the_final_invoice():
    contract = make.contract("volyn-834")
    make.declared(contract, wh=1_000_000)
    issue_advances(MARCH, on=date(2026, 2, 9))
    make.settled(contract)
    make.payment(contract, 954_012, april(10))

    [late] = accrued(contract, on=date(2026, 6, 1))

    [row] = late.charges.penalty_rows
    assert (row.first, row.last, row.debt, row.amount) == (date(2026, 2, 17), april(8), 1_284_000, 26_911)


def test_only_money_on_the_current_account_pays_charges(contract):
    charge_late(on=april(26))
    invoice = contract.documents.get(kind="late_charges")

    make.payment(contract, OWED + 7_878, april(27), document=invoice)
    assert balance(contract.pk) == Balance(energy=-7_878, charges=7_878)

    make.payment(contract, 8_000, april(27), bank=Account.CURRENT_BANK)
    assert balance(contract.pk) == Balance(energy=-8_000)


@pytest.mark.parametrize(
    ("paid", "left"), [(OWED, Balance(charges=7_878)), (OWED + 7_000, Balance(charges=878))]
)
def test_money_on_the_current_account_pays_the_month_that_it_names_before_charges(contract, paid, left):
    charge_late(on=april(26))

    make.payment(contract, paid, april(27), bank=Account.CURRENT_BANK, month=MARCH)
    assert balance(contract.pk) == left


def test_a_payment_entered_late_pays_no_charges_invoiced_after_its_day(contract):
    charge_late(on=april(26))
    make.payment(contract, OWED, april(15), bank=Account.CURRENT_BANK)
    charge_late(on=april(30))

    assert charged(contract) == [7_878, -7_878]
    assert balance(contract.pk) == Balance()


def test_the_command_charges_and_the_export_shows_each_invoice(contract, english):
    def run(*arguments):
        call_command(*arguments, stdout=(output := io.StringIO()))
        return output.getvalue().splitlines()

    summary = "Invoices for late charges: 1. Credits: 0. In all: UAH 78.78."
    assert run("charge_late", "--on", "2026-04-26", "--dry-run") == ["Dry run: nothing is stored.", summary]
    assert run("charge_late", "--on", "2026-04-26") == [summary]
    assert run("export_data", "charges") == [
        "account,document,penalty,interest,inflation",
        f"{contract.account},RS-2026-000001,78.78,0.00,0.00",
    ]
