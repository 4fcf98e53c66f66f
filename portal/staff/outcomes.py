"""What `staff/outcomes.html` shows: contracts with what a run adds to each, or its causes and their cures."""

from collections.abc import Sequence
from typing import NamedTuple

from billing.settlements import reasons
from billing.settlements.models import Hold
from billing.settlements.outcomes import Outcome
from offers.hours import Month
from portal.staff import cures

#: Contracts named in one table. The admin's own lists have them all.
LISTED = 50


class Row(NamedTuple):
    outcome: Outcome
    causes: list[tuple[str, cures.Link]]
    is_releasable: bool
    #: A dry run stores no hold, so after one there may be nothing to release yet.
    release: cures.Link | None


class Table(NamedTuple):
    rows: list[Row]
    total: int


def table(outcomes: Sequence[Outcome], month: Month, *, limit: int = LISTED) -> Table:
    shown = outcomes[:limit]
    stored = Hold.objects.filter(month=month, contract__in=[each.contract_id for each in shown])
    holds = {(hold.contract_id, tuple(hold.causes)): hold for hold in stored}
    rows = []
    for each in shown:
        causes = [(reasons.describe([one]), cures.cure(one, month, each.contract_id)) for one in each.causes]
        is_releasable = bool(causes) and all(cause.reason.is_releasable for cause in each.causes)
        hold = holds.get((each.contract_id, each.causes))
        rows.append(Row(each, causes, is_releasable, cures.release(hold) if hold and is_releasable else None))
    return Table(rows, len(outcomes))
