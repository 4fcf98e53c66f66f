"""The one list of obligations: for a contract, for all consumers and for the supplier."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.core.changes import chunks
from billing.lifecycle.receipts import Rules
from billing.obligations import consumers, supplier, volumes
from billing.obligations.duties import SUPPLIERS, Duty, Obligation, State
from billing.planning.volumes import contract_plans, month_plans
from offers.hours import Month, instant

BATCH_SIZE = 500


class Group(NamedTuple):
    duty: Duty
    #: Earliest first.
    obligations: list[Obligation]
    #: Of applications, requests, payouts or contracts.
    total: int
    overdue: int


def months_shown(on: date) -> list[Month]:
    """Those whose deadlines `of_contract` gives in full."""
    return list((Month.of(on) - 1).through(Month.of(on) + 1))


def of_contract(contract: Contract, *, on: date) -> list[Obligation]:
    """Earliest first: all that the consumer has yet to do, and what is past from the start of last month."""
    rules, shown = Rules(), months_shown(on)
    since = shown[0].first_day
    plans = contract_plans(contract, list((shown[0] - 1).through(shown[-1] + 1)), at=instant(on))
    found = chain(
        # What fell due in the first month shown may have been done in the one before.
        consumers.owed(Contract.objects.filter(pk=contract.pk), rules, on=on, since=(shown[0] - 1).first_day),
        volumes.owed(plans, rules.calendar),
    )
    return _in_order(each for each in found if each.due_on >= since or each.is_outstanding(on))


def calendar(contract: Contract, *, on: date) -> list[Obligation]:
    """`of_contract`, with what the supplier has yet to pay to this consumer."""
    return _in_order([*of_contract(contract, on=on), *supplier.payouts([contract.pk])])


def of_consumers(*, on: date) -> Iterator[Obligation]:
    """All that any consumer has yet to do, in no order. Contracts are read in batches."""
    rules, running = Rules(), Month.of(on)
    batches = chunks(list(Contract.objects.order_by("pk").values_list("pk", flat=True)), BATCH_SIZE)
    plans = chain.from_iterable(month_plans(month) for month in (running - 1).through(running + 2))
    found = chain(
        *(consumers.owed(Contract.objects.filter(pk__in=ids), rules, on=on, since=on) for ids in batches),
        volumes.owed(plans, rules.calendar),
    )
    return (each for each in found if each.is_outstanding(on))


def supplier_summary(*, on: date) -> list[Group]:
    """What the supplier has yet to do, by duty. The group with the earliest deadline comes first."""
    owed, groups = _in_order(supplier.owed(on=on)), []
    for duty in SUPPLIERS:
        if own := [each for each in owed if each.duty == duty]:
            overdue = sum(each.count for each in own if each.state(on) == State.OVERDUE)
            groups.append(Group(duty, own, sum(each.count for each in own), overdue))
    return sorted(groups, key=lambda group: group.obligations[0].due_on)


def _in_order(obligations: Iterable[Obligation]) -> list[Obligation]:
    return sorted(obligations, key=lambda each: (each.due_on, each.key))
