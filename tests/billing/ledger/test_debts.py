from datetime import date

import pytest

from billing.documents.models import Receipt
from billing.ledger.debts import supply_debts
from billing.ledger.operations import set_opening_balances
from tests import builders as make
from tests.builders import MARCH, at_noon

pytestmark = pytest.mark.django_db


def unpaid(contract):
    return [(debt.left, debt.due_on) for debt in supply_debts(contract.pk).unpaid]


def test_each_invoice_is_a_debt_after_set_off_energy_before_distribution():
    contract = make.contract("de-self")

    make.settled(contract, taken=[1000] + [0] * 23, given=at_noon(2000))

    assert unpaid(contract) == [(51_212, date(2026, 4, 15)), (7_440, date(2026, 4, 15))]


def test_an_opening_credit_waits_for_the_first_invoice():
    contract = make.contract()
    set_opening_balances({contract.pk: (-95_448, date(2024, 12, 31))})
    assert supply_debts(contract.pk).credit == 95_448

    make.settled(contract)

    assert unpaid(contract) == [(600_000, date(2026, 4, 15))]


def test_a_later_surplus_repays_the_oldest_debt_on_the_day_of_its_act():
    contract = make.contract()
    make.settled(contract)

    make.settled(contract, MARCH + 1, taken=0, given=at_noon(1000))

    [debt] = supply_debts(contract.pk).debts
    assert [each[:2] for each in debt.repayments] == [(date(2026, 5, 8), 14_100)]


def test_a_correction_downwards_lowers_the_original_debt_from_the_start():
    contract = make.contract()
    make.settled(contract)

    make.settled(contract, taken=500, on=date(2026, 6, 1))

    [debt] = supply_debts(contract.pk).debts
    assert (debt.amount, debt.repayments) == (347_724, [])


def test_a_later_receipt_moves_the_day_from_which_a_debt_is_overdue():
    contract = make.contract("okko-4")
    make.settled(contract)
    assert supply_debts(contract.pk).overdue(date(2026, 4, 16))

    invoice = contract.documents.get(kind="invoice")
    Receipt.objects.create(document=invoice, received_on=date(2026, 4, 9), due_on=date(2026, 4, 16))

    assert not supply_debts(contract.pk).overdue(date(2026, 4, 16))
