"""A close, shared out among workers. Whatever they do not do is done in the calling process."""

import logging
import time
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from billing.core.business_dates import refuse_far_ahead
from billing.settlements import operations
from billing.settlements.batch import Batch, settle
from billing.settlements.outcomes import Outcome, RunReport
from offers.hours import Month
from portal.celery import BROKER_ERRORS, app

logger = logging.getLogger(__name__)

#: Batches with the broker at once, and the seconds in which each must start. One that a dead worker held
#: comes back hours later, when it would issue corrections that nobody has asked for.
AT_ONCE, EXPIRY = 32, 10 * 60
#: Seconds in which some worker must answer, or the month is closed without them.
PING_WAIT = 2

_batch, _outcomes = TypeAdapter(Batch), TypeAdapter(list[Outcome])


@app.task(name="kabinet.settle_batch", ignore_result=False)
def settle_batch(batch: dict[str, Any]) -> list[Any]:
    return _outcomes.dump_python(settle(_batch.validate_python(batch)), mode="json")


def run_close(month: Month, *, on: date, **options: Any) -> RunReport:
    """`close_month`, with its batches run as tasks. Returns when all have ended."""
    refuse_far_ahead(on, of=max(timezone.localdate(), month.last_day))
    return operations.close_month(month, on=on, run=_as_tasks, **options)


def _as_tasks(batches: Sequence[Batch]) -> Iterator[list[Outcome]]:
    waiting = {number: _batch.dump_python(batch, mode="json") for number, batch in enumerate(batches)}
    if waiting and settings.REDIS_URL:
        try:
            yield from _on_workers(waiting)
        except BROKER_ERRORS as error:
            logger.warning(_("The broker cannot be reached, so the month is closed here: %s"), error)
    # A batch that a worker may yet run is safe to run here too: whichever comes second changes nothing.
    for batch in waiting.values():
        yield _outcomes.validate_python(settle_batch(batch))


def _on_workers(waiting: dict[int, Any]) -> Iterator[list[Outcome]]:
    """Takes from `waiting` each batch that a worker finishes."""
    if not app.control.ping(timeout=PING_WAIT, limit=1):
        logger.warning(_("No worker answers, so the month is closed here."))
        return
    unsent = iter(list(waiting))
    results: dict[int, Any] = {}
    last_news = time.monotonic()
    while True:
        for number in islice(unsent, AT_ONCE - len(results)):
            results[number] = settle_batch.apply_async((waiting[number],), expires=EXPIRY)
        if not results:
            return
        if time.monotonic() - last_news > settings.WORKER_SILENCE:
            logger.warning(_("The workers have gone quiet, so the rest of the month is closed here."))
            return
        for number in [number for number, result in results.items() if result.ready()]:
            last_news = time.monotonic()
            # A batch that failed stays in `waiting`: a lasting fault is then raised where somebody sees it.
            if (result := results.pop(number)).successful():
                del waiting[number]
                yield _outcomes.validate_python(result.result)
        time.sleep(0.05)
