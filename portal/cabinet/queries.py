"""What the cabinet's pages read, in the shape in which they show it."""

from datetime import date
from typing import NamedTuple

from django.db.models import F, QuerySet

from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.ledger.allocation import Allocation
from billing.ledger.queries import Balance
from billing.payouts.models import Payout
from billing.payouts.queries import payouts
from billing.settlements.models import Settlement
from billing.settlements.queries import settlements
from billing.settlements.reckoning import unbilled_months
from offers.hours import Month


class Standing(NamedTuple):
    """Kopecks that each side owes. Both owe at once where there is no set-off, or an advance is due."""

    to_pay: int
    to_receive: int
    charges: int


def standing(balance: Balance, debts: Allocation) -> Standing:
    """An advance that is asked for is to pay, and one that is paid is not to receive."""
    return Standing(debts.to_pay, debts.credit - balance.export - balance.payout, balance.charges)


class Earnings(NamedTuple):
    """Where a month's sum in the consumer's favour has gone, over its act and corrections. Kopecks."""

    paid: int = 0
    waiting: int = 0
    #: Set off against other months' invoices.
    used: int = 0
    #: The first deadline of what is waiting.
    due_on: date | None = None


def earnings(contract: Contract, settlement: Settlement) -> Earnings:
    act = settlement.content
    if not act.bought:
        return Earnings()
    rows = [
        row
        for row in payouts(contract)
        if row.act and row.act.month == settlement.month and row.state != Payout.State.CANCELLED
    ]
    total, paid = sum(row.amount for row in rows), sum(row.amount for row in rows if row.paid_on)
    return Earnings(
        paid=paid,
        waiting=total - paid,
        used=max(-settlement.balance - total, 0) if act.uses_set_off else 0,
        due_on=min((row.due_on for row in rows if row.due_on and not row.paid_on), default=None),
    )


class Due(NamedTuple):
    on: date
    amount: int


def next_due(debts: Allocation, *, today: date) -> Due | None:
    """The nearest day, from today on, by which something is to be paid."""
    coming = [debt for debt in debts.unpaid if debt.due_on >= today]
    if not coming:
        return None
    day = min(debt.due_on for debt in coming)
    return Due(day, sum(debt.left for debt in coming if debt.due_on == day))


class MonthRow(NamedTuple):
    month: Month
    #: `None`: nothing has been issued for the month.
    settlement: Settlement | None
    is_running: bool


def months(contract: Contract, *, today: date) -> list[MonthRow]:
    """The settled months and those that wait for a bill, latest first."""
    settled = {each.month: each for each in settlements().filter(contract=contract).defer("basis_json")}
    shown = sorted({*settled, *unbilled_months(contract, today=today)}, reverse=True)
    return [MonthRow(month, settled.get(month), month == Month.of(today)) for month in shown]


class YearTotals(NamedTuple):
    import_wh: int
    export_wh: int
    import_total: int
    export_payable: int
    balance: int


def year_totals(rows: list[MonthRow]) -> YearTotals:
    billed = [row.settlement for row in rows if row.settlement]
    return YearTotals(*(sum(getattr(each, name) for each in billed) for name in YearTotals._fields))


def settlement(contract: Contract, month: Month) -> Settlement | None:
    return settlements().filter(contract=contract, month=month).select_related("act").first()


def documents(contract: Contract) -> QuerySet[Document]:
    """By month of supply, latest first, without their content."""
    return contract.documents.defer("content_json").order_by(F("month").desc(nulls_first=True), "-pk")
