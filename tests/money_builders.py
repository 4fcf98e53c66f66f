"""Contracts with a history of money. A month of `vimk-8` at 1 kWh an hour in March costs 6 954,48."""

from datetime import date

from billing.charges.late import charge_late
from billing.ledger import payments
from billing.ledger.models import Account
from tests import builders

TODAY = date(2026, 5, 20)


def late_payer(contract):
    """March is paid in part and late; April, 6 739,20, is overdue too; charges of 31,37 are paid in part."""
    builders.settled(contract)
    builders.payment(contract, 200_000, date(2026, 4, 14))
    payments.reverse(builders.payment(contract, 50_000, date(2026, 4, 20)), on=date(2026, 4, 22))
    charge_late(on=date(2026, 4, 23))
    builders.payment(contract, 1000, date(2026, 4, 28), bank=Account.CURRENT_BANK)
    builders.settled(contract, builders.MARCH + 1)
    return contract
