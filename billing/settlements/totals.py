"""A month's bills added up, and set beside the month before."""

import heapq
from typing import NamedTuple

from django.db.models import Count, F, Sum

from billing.settlements.outcomes import RunReport, Status
from billing.settlements.queries import settlements
from offers.hours import Month


class Totals(NamedTuple):
    contracts: int
    #: Import with VAT.
    supplied: int
    #: Export with VAT, after taxes withheld.
    bought: int

    @property
    def balance(self) -> int:
        return self.supplied - self.bought


class Change(NamedTuple):
    """A contract's balance in two months."""

    contract_id: int
    account: str
    before: int
    now: int

    @property
    def difference(self) -> int:
        return self.now - self.before


def billed(month: Month) -> Totals:
    sums = (
        settlements()
        .filter(month=month)
        .aggregate(
            count=Count("pk"),
            supplied=Sum(F("import_net") + F("import_vat"), default=0),
            owed=Sum("balance", default=0),
        )
    )
    return Totals(sums["count"], sums["supplied"], sums["supplied"] - sums["owed"])


def after(dry_run: RunReport) -> Totals:
    """The month as it would stand. Nothing may have been issued for it since the run."""
    so_far = billed(dry_run.month)
    return Totals(
        so_far.contracts + dry_run.counts[Status.ISSUED],
        so_far.supplied + dry_run.supplied,
        so_far.bought + dry_run.bought,
    )


def largest_changes(dry_run: RunReport, *, limit: int) -> list[Change]:
    """Among the first bills that it would issue, against the same contracts' bills of the month before."""
    before = dict(settlements().filter(month=dry_run.month - 1).values_list("contract", "balance"))
    changes = (
        Change(each.contract_id, each.account, before[each.contract_id], each.balance)
        for each in dry_run.having(Status.ISSUED)
        if before.get(each.contract_id, each.balance) != each.balance
    )
    return heapq.nlargest(limit, changes, key=lambda change: abs(change.difference))
