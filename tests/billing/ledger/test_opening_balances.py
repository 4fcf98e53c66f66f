from datetime import date

import pytest

from billing.ledger.operations import set_opening_balances
from billing.ledger.queries import Balance, balance
from tests import builders as make

pytestmark = pytest.mark.django_db


def test_an_opening_balance_is_posted_once_and_a_change_posts_the_difference():
    contract, on = make.contract(), date(2024, 12, 31)

    posted = [set_opening_balances({contract.pk: (amount, on)}) for amount in (500, 500, -200, 500)]

    assert posted == [1, 0, 1, 1]
    assert list(contract.postings.order_by("pk").values_list("debit", "amount")) == [
        ("energy", 500),
        ("opening", 700),
        ("energy", 700),
    ]
    assert balance(contract.pk) == Balance(energy=500)
