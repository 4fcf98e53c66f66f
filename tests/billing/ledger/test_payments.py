from datetime import date

import pytest

from billing.core.errors import RefusedError
from billing.ledger import payments, quality
from billing.ledger.debts import supply_debts
from billing.ledger.queries import Balance, balance
from billing.lifecycle.signing import record_receipt
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

PAID_ON = date(2026, 4, 10)


@pytest.fixture
def contract():
    """Owes 658.56 and 67.20 for February, then 729.12 and 74.40 for March."""
    contract = make.contract("de-self")
    for month in (MARCH - 1, MARCH):
        make.settled(contract, month, taken=[1000] + [0] * 23)
    return contract


def left(contract):
    return [debt.left for debt in supply_debts(contract.pk).debts]


def test_a_payment_that_names_nothing_goes_to_the_oldest_debt_energy_first(contract):
    make.payment(contract, 70_000, PAID_ON)

    assert left(contract) == [0, 2_576, 72_912, 7_440]
    assert balance(contract.pk) == Balance(energy=72_912, distribution=10_016)


def test_a_payment_goes_to_the_invoice_that_it_names_and_the_rest_to_the_oldest(contract):
    named = contract.documents.get(kind="distribution_invoice", month=MARCH)

    make.payment(contract, 8_440, PAID_ON, document=named)

    assert left(contract) == [64_856, 6_720, 72_912, 0]


def test_a_payment_goes_to_the_month_that_it_names(contract):
    make.payment(contract, 73_912, PAID_ON, month=MARCH)

    assert left(contract) == [65_856, 6_720, 0, 6_440]


def test_what_is_left_stays_as_credit_and_a_reversal_puts_everything_back(contract):
    before = balance(contract.pk)
    postings = make.payment(contract, 200_000, PAID_ON)
    assert (supply_debts(contract.pk).credit, balance(contract.pk)) == (47_072, Balance(energy=-47_072))

    payments.reverse(postings, on=PAID_ON)

    assert (left(contract), balance(contract.pk)) == ([65_856, 6_720, 72_912, 7_440], before)
    with pytest.raises(payments.AlreadyReversedError):
        payments.reverse(postings, on=PAID_ON)


def test_one_key_is_one_payment(contract):
    first, again = (
        payments.receive(key="k", contract_id=contract.pk, amount=5, on=PAID_ON) for _ in range(2)
    )

    assert first == again
    assert left(contract)[0] == 65_851


def test_a_payment_cannot_name_another_contracts_invoice(contract):
    with pytest.raises(RefusedError):
        make.payment(make.contract(), 5, PAID_ON, document=contract.documents.last())


def test_quality_compensation_is_shared_between_the_accounts_as_a_payment_is(contract, admin_user):
    quality.grant(contract, amount=70_000, ground="Пізня відповідь", on=PAID_ON, author=admin_user)

    assert balance(contract.pk) == Balance(energy=72_912, distribution=10_016)


def test_a_later_receipt_that_reorders_the_debts_moves_the_money_with_them(contract, admin_user):
    make.payment(contract, 6_720, PAID_ON)
    invoice = contract.documents.get(kind="invoice", month=MARCH - 1)

    record_receipt(invoice, received_on=MARCH.day(20), note="Лист", author_id=admin_user.pk, on=PAID_ON)

    assert balance(contract.pk) == Balance(energy=65_856 + 72_912, distribution=7_440)
