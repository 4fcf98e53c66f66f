import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from billing.core.progress import Progress
from portal.jobs.models import Job

logger = logging.getLogger(__name__)

#: Seconds between signs of life.
INTERVAL = 1


@contextmanager
def pulse(job: Job, row: QuerySet[Job]) -> Iterator[Progress]:
    """Keeps writing to `row` that the job is alive, and how far it has come.

    A thread does it, on a connection of its own, so that it shows while the work is in a long transaction.
    """
    ended = threading.Event()

    def progress(done: int, total: int) -> None:
        job.done, job.total = done, total

    def beat() -> None:
        while not ended.wait(INTERVAL):
            try:
                row.update(alive_at=timezone.now(), done=job.done, total=job.total)
            except Error as error:
                logger.warning("Job %d cannot record its progress: %s", job.pk, error)
                connection.close()
        connection.close()

    # Inside the caller's transaction, no other connection can see the row.
    if not connection.in_atomic_block:
        threading.Thread(target=beat, daemon=True).start()
    try:
        yield progress
    finally:
        ended.set()
