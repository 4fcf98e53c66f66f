from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import queries as contracts
from billing.core import formats
from billing.core.errors import RefusedError
from billing.core.progress import Progress, silent
from billing.settlements import queries
from billing.settlements.batch import Batch, settle
from billing.settlements.corrections import market_digest
from billing.settlements.models import Close, Hold, Release
from billing.settlements.outcomes import Outcome, RunReport
from offers.hours import Month

#: Contracts settled in one transaction.
BATCH_SIZE = 1000

#: Settles every batch, and yields each one's outcomes as it ends, in any order.
Runner = Callable[[Sequence[Batch]], Iterable[list[Outcome]]]


class MonthNotOverError(RefusedError):
    pass


class NotReleasableError(RefusedError):
    pass


def one_by_one(batches: Sequence[Batch]) -> Iterable[list[Outcome]]:
    return map(settle, batches)


def close_month(
    month: Month,
    *,
    on: date,
    dry_run: bool = False,
    accounts: Collection[str] | None = None,
    reread_contracts: bool = False,
    review: bool = False,
    progress: Progress = silent,
    run: Runner = one_by_one,
) -> RunReport:
    """Settle `month` for every contract supplied in it, or for `accounts`, and issue documents dated `on`.

    Run again, it finishes what was held, corrects what changed and repeats nothing. An issued month keeps
    the undated particulars that it was billed on, such as VAT status or power, unless `reread_contracts`.
    With `review`, a bill far above its site's history is held until staff release it.
    """
    if on <= month.last_day:
        raise MonthNotOverError(
            _("The month is not over on %(on)s. It can be closed from %(first)s.")
            % {"on": formats.day(on), "first": formats.day((month + 1).first_day)}
        )
    supplier = contracts.supplier()
    record = Close(month=month, closed_on=on, started_at=timezone.now(), market_digest=market_digest(month))
    ids = queries.chosen_ids(queries.contracts_to_close(month), accounts)
    batches = [
        Batch(
            month=month,
            on=on,
            contract_ids=ids[start : start + BATCH_SIZE],
            dry_run=dry_run,
            reread_contracts=reread_contracts,
            review_multiple=supplier.review_multiple if review else None,
        )
        for start in range(0, len(ids), BATCH_SIZE)
    ]

    outcomes: list[Outcome] = []
    progress(0, len(ids))
    for finished in run(batches):
        outcomes += finished
        progress(len(outcomes), len(ids))
    if not dry_run and accounts is None:
        Hold.objects.filter(month=month).exclude(contract__in=queries.contracts_to_close(month)).delete()
        record.save()
    return RunReport(month, dry_run, sorted(outcomes, key=lambda outcome: outcome.account))


@transaction.atomic
def release(hold: Hold, *, note: str, author: Any) -> None:
    """Let the next close issue a held month as calculated. `note` is the reason, kept with its author."""
    if not hold.is_releasable:
        raise NotReleasableError(_("This month cannot be calculated yet: %s.") % hold.reason)
    if not note.strip():
        raise RefusedError(_("Give the reason for releasing this month."))
    for reason in {cause.reason for cause in hold.causes}:
        Release.objects.get_or_create(
            contract=hold.contract,
            month=hold.month,
            hold_reason=reason.value,
            defaults={"note": note.strip(), "author": author},
        )
