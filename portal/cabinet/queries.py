"""What the cabinet's pages read, in the shape in which they show it."""

from datetime import date
from typing import NamedTuple

from django.db.models import F, QuerySet

from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.ledger.allocation import Allocation
from billing.ledger.queries import Balance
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
