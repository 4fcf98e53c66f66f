"""Advances, payments, late charges and payouts. Nearly everybody pays in time."""

from datetime import date

from django.db import transaction

from billing.charges.late import charge_late
from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.ledger import debts, payments
from billing.ledger.allocation import Debt
from billing.ledger.models import Account
from billing.payouts import operations as payouts
from billing.payouts.dues import dues
from billing.payouts.models import Payout
from billing.settlements.advances import issue_advances
from offers.hours import DAY, Month
from offers.workdays import Calendar
from portal.demo import cast

_ACCOUNTS = {customer.number: customer.account for customer in cast.CUSTOMERS}
LATE_PAYER = _ACCOUNTS[8]
#: Stops paying, and is left for staff to charge and warn.
DEBTOR = _ACCOUNTS[17]
#: Its last month's export is left for staff to put in a register.
UNREGISTERED = _ACCOUNTS[10]
_MONTHS_THE_DEBTOR_PAYS = 8
_DAYS_LATE = 18


@transaction.atomic
def catch_up(first: Month, *, until: date, today: date) -> None:
    """All that happens between closes, up to the morning of `until`."""
    invoiced = set(Document.objects.filter(kind=Document.Kind.ADVANCE).values_list("month", flat=True))
    for month in first.through(Month.of(until) + 1):
        if month not in invoiced:
            issue_advances(month, on=(month - 1).first_day)
    contracts = Contract.objects.in_bulk()
    for pk, allocation in debts.supply_debts_of(contracts).items():
        for debt in allocation.unpaid:
            if (day := _pay_day(contracts[pk], debt, first)) < until:
                _pay(debt, day, Account.SPECIAL_BANK)
    for debt in debts.charge_debts(Contract.objects.get(account=LATE_PAYER).pk).overdue(until):
        _pay(debt, debt.due_on, Account.CURRENT_BANK)
    _pay_out(until, today)


def charge(*, on: date) -> None:
    charge_late(on=on, accounts=[LATE_PAYER])


def _pay_day(contract: Contract, debt: Debt, first: Month) -> date:
    if contract.account == DEBTOR and debt.month and debt.month >= first + _MONTHS_THE_DEBTOR_PAYS:
        return date.max
    if contract.account == LATE_PAYER:
        return Calendar().back(debt.due_on + _DAYS_LATE * DAY)
    # Those whom a visitor logs in as wait for the last day, so there is often something to pay.
    if contract.email in (cast.HOUSEHOLD_LOGIN, cast.BUSINESS_LOGIN):
        return debt.due_on
    return max(debt.arose_on, Calendar().back(debt.due_on - 2 * DAY))


def _pay(debt: Debt, day: date, bank: Account) -> None:
    if invoice := debt.document:
        payments.receive(
            key=f"demo:{invoice.number}",
            contract_id=invoice.contract_id,
            amount=debt.left,
            on=day,
            bank=bank,
            document=invoice,
        )


def _pay_out(until: date, today: date) -> None:
    """Two working days after the acts. A payout that a visitor has cancelled is left to them."""
    tried = set(Payout.objects.values_list("act", flat=True))
    days = {
        due.key: day
        for due in dues()
        if due.act and due.act.pk not in tried and not due.obstacle
        if (day := Calendar().after(due.act.issued_on, 2)) < until
        if (due.contract.account, due.act.month) != (UNREGISTERED, Month.of(today) - 1)
    }
    if not days:
        return
    register = payouts.make_register(on=max(days.values()), author=None, keys=days)
    for payout in register.payouts.all():
        payouts.confirm_from_statement(
            key=f"demo:{payout.number}",
            on=register.made_on,
            amount=payout.amount,
            iban=payout.iban,
            tax_id=payout.tax_id,
            purpose=payout.number,
        )
