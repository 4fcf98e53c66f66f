"""What the cabinet's pages read, in the shape in which they show it."""

from typing import NamedTuple

from django.db.models import F, QuerySet

from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.ledger.queries import Balance
from billing.settlements.models import Settlement
from billing.settlements.queries import settlements
from offers.hours import Month


class Standing(NamedTuple):
    """Kopecks that each side owes. Both can owe at once only where there is no set-off."""

    to_pay: int
    to_receive: int
    charges: int


def standing(contract: Contract, balance: Balance) -> Standing:
    parts = [balance.supply] if contract.set_off else [balance.supply - balance.export, balance.export]
    return Standing(
        to_pay=sum(part for part in parts if part > 0),
        to_receive=-sum(part for part in parts if part < 0),
        charges=balance.charges,
    )


class MonthRow(NamedTuple):
    month: Month
    #: `None`: the month is held, and nothing has been issued for it.
    settlement: Settlement | None


def months(contract: Contract) -> list[MonthRow]:
    """The settled and held months, latest first."""
    settled = {each.month: each for each in settlements().filter(contract=contract).defer("basis_json")}
    held = contract.holds.values_list("month", flat=True)
    return [MonthRow(month, settled.get(month)) for month in sorted({*settled, *held}, reverse=True)]


def settlement(contract: Contract, month: Month) -> Settlement | None:
    return settlements().filter(contract=contract, month=month).select_related("act").first()


def documents(contract: Contract) -> QuerySet[Document]:
    """By month of supply, latest first, without their content."""
    return contract.documents.defer("content_json").order_by(F("month").desc(nulls_first=True), "-pk")
