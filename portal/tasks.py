"""Work that workers share out. With no broker it runs in the calling process."""

import logging
import time
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from kombu.exceptions import OperationalError
from pydantic import TypeAdapter
from redis import RedisError

from billing.core import formats
from billing.core.errors import RefusedError
from billing.settlements import operations
from billing.settlements.batch import Batch, settle
from billing.settlements.outcomes import Outcome, RunReport
from offers.hours import Month
from portal.celery import app

logger = logging.getLogger(__name__)

#: Seconds with no batch ending, after which the caller stops waiting for workers.
PATIENCE = 60

_batch, _outcomes = TypeAdapter(Batch), TypeAdapter(list[Outcome])


@app.task(name="kabinet.settle_batch")
def settle_batch(batch: dict[str, Any]) -> list[Any]:
    return _outcomes.dump_python(settle(_batch.validate_python(batch)), mode="json")


def run_close(month: Month, *, on: date, **options: Any) -> RunReport:
    """`close_month`, with its batches run as tasks. Returns when all have ended."""
    # Issued documents cannot be dated anew, and their corrections cannot be dated before them.
    if on > max(timezone.localdate(), month.last_day) + timedelta(days=366):
        raise RefusedError(_("%s is more than a year ahead. Check the year.") % formats.day(on))
    return operations.close_month(month, on=on, run=_as_tasks, **options)


def _as_tasks(batches: Sequence[Batch]) -> Iterator[list[Outcome]]:
    waiting = {number: _batch.dump_python(batch, mode="json") for number, batch in enumerate(batches)}
    if waiting and settings.REDIS_URL:
        try:
            yield from _on_workers(waiting)
        except (OperationalError, RedisError) as error:
            logger.warning(_("The broker cannot be reached, so the month is closed here: %s"), error)
    # A batch that a worker may yet run is safe to run here too: whichever comes second changes nothing.
    for batch in waiting.values():
        yield _outcomes.validate_python(settle_batch(batch))


def _on_workers(waiting: dict[int, Any]) -> Iterator[list[Outcome]]:
    """Takes from `waiting` each batch that a worker finishes."""
    if not app.control.ping(timeout=2, limit=1):
        logger.warning(_("No worker answers, so the month is closed here."))
        return
    results = {number: settle_batch.delay(batch) for number, batch in waiting.items()}
    last_news = time.monotonic()
    while waiting and time.monotonic() - last_news < PATIENCE:
        for number in [number for number in waiting if results[number].ready()]:
            if results[number].failed():
                raise RefusedError(
                    _("A worker failed: %s. What was issued stands; close the month again to finish it.")
                    % results[number].result
                )
            del waiting[number]
            last_news = time.monotonic()
            yield _outcomes.validate_python(results[number].get())
        time.sleep(0.05)
    if waiting:
        logger.warning(_("The workers have gone quiet, so the rest of the month is closed here."))
