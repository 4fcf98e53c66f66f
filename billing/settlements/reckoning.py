"""A contract's month with its hours, whether it is billed or only estimated."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.core.cache import cache

from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.documents.content import Item
from billing.settlements.estimating import NoEstimate, estimate
from billing.settlements.explaining import Explanation, explain, explain_month
from billing.settlements.models import Settlement
from billing.settlements.queries import settlements
from offers.hours import Month
from offers.pricing import Bill, Line, LineKind

#: Seconds: about one visit, in which a reader goes from the month to its days and hours.
_KEPT = 600


@dataclass(frozen=True)
class Reckoning:
    explanation: Explanation
    #: The sums. A `Bill` is an estimate.
    result: Settlement | Bill
    supplied: Sequence[Item | Line]
    bought: Sequence[Item | Line]
    #: The last day counted.
    through: date

    @property
    def settlement(self) -> Settlement | None:
        return self.result if isinstance(self.result, Settlement) else None

    @property
    def compensation(self) -> int:
        return sum(line.amount for line in self.supplied if line.kind is LineKind.COMPENSATION)

    @property
    def added_vat(self) -> int:
        """The VAT on import that is not already inside its prices."""
        return self.result.import_total - sum(line.amount for line in self.supplied)


def unbilled_months(contract: Contract, *, today: date) -> set[Month]:
    """Those that may be estimated while they have no bill: this one, the last, and any that is held."""
    recent = {
        month
        for month in (Month.of(today), Month.of(today) - 1)
        if contract.starts_on <= min(month.last_day, today) and month.first_day <= (contract.ends_on or today)
    }
    return recent | set(contract.holds.values_list("month", flat=True))


def reckon(contract: Contract, month: Month, *, today: date) -> Reckoning | NoEstimate | None:
    """The month's bill, else its estimate or why there is none. `None` for a month with nothing to show."""
    billed = settlements().filter(contract=contract, month=month).select_related("act", "market")
    if settlement := billed.first():
        return _of_settlement(settlement)
    if month not in unbilled_months(contract, today=today):
        return None
    found = estimate(contract, month, OfferBook(), today=today)
    if isinstance(found, NoEstimate):
        return found
    return Reckoning(
        explanation=explain_month(found.contract, found.market, preliminary=True),
        result=found.bill,
        supplied=[line for line in found.bill.lines if line.invoice],
        bought=[line for line in found.bill.lines if not line.invoice],
        through=found.through,
    )


def _of_settlement(settlement: Settlement) -> Reckoning:
    # The instant tells apart settlements that share an id, as after a database is restored.
    key = f"explanation:{settlement.pk}:{settlement.created_at.isoformat()}"
    if (explanation := cache.get(key)) is None:
        explanation = explain(settlement)
        cache.set(key, explanation, _KEPT)
    act = settlement.content
    return Reckoning(
        explanation=explanation,
        result=settlement,
        supplied=[item for invoice in act.supplied for item in invoice.items],
        bought=act.bought.items if act.bought else (),
        through=act.last_day,
    )
