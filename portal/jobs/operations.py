import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from portal.celery import BROKER_ERRORS, app
from portal.jobs import queries
from portal.jobs.faults import explain
from portal.jobs.kinds import KINDS
from portal.jobs.models import Job
from portal.jobs.pulse import pulse
from portal.jobs.work import Ending

logger = logging.getLogger(__name__)

#: A job that has lost this many workers is probably what kills them.
MOST_ATTEMPTS = 3
KEPT, KEPT_IF_IDLE = timedelta(days=90), timedelta(hours=1)


def start(kind: str, /, **arguments: Any) -> Job:
    job = record(kind, at=timezone.now(), **arguments)
    _dispatch(job, at=job.created_at)
    job.refresh_from_db()
    return job


def record(kind: str, /, *, at: datetime, author: Any = None, **arguments: Any) -> Job:
    """A waiting job, which the next `take_up` hands to a worker."""
    return Job.objects.create(
        kind=kind,
        arguments=KINDS[kind](**arguments).model_dump(mode="json"),
        author=author,
        language=translation.get_language() or settings.LANGUAGE_CODE,
        created_at=at,
    )


def run(job_id: int) -> None:
    """Do a job that is waiting or has lost its worker. Any other is left alone: messages come twice."""
    now = timezone.now()
    with transaction.atomic():
        free = Job.objects.filter(Q(state=Job.State.WAITING) | queries.lost(at=now), pk=job_id)
        if not free.filter(attempts__lt=MOST_ATTEMPTS).update(
            state=Job.State.RUNNING, attempts=F("attempts") + 1, started_at=now, alive_at=now, done=0
        ):
            return
        job = Job.objects.get(pk=job_id)
    with translation.override(job.language), pulse(job, _this_attempt(job)) as progress:
        try:
            ending = KINDS[job.kind].model_validate(job.arguments).run(job, progress)
        except Exception as error:
            ending = Ending(faults=[explain(error)])
        _end(job, ending, at=timezone.now())


def take_up(*, at: datetime) -> None:
    """Wake workers for jobs that lost theirs, and for those that Redis never had or may have forgotten."""
    for job in Job.objects.filter(queries.lost(at=at), attempts__gte=MOST_ATTEMPTS):
        with translation.override(job.language):
            fault = _("Its worker stopped each time it was tried. The worker may be short of memory.")
        _end(job, Ending(faults=[fault]), at=at)
    unheeded = Q(sent_at=None) | Q(sent_at__lt=at - timedelta(seconds=settings.WORKER_SILENCE))
    for job in Job.objects.filter(queries.lost(at=at) | Q(unheeded, state=Job.State.WAITING)).order_by("pk"):
        _dispatch(job, at=at)


def forget_old(*, at: datetime) -> None:
    idle = Q(state=Job.State.DONE, summary="", ended_at__lt=at - KEPT_IF_IDLE)
    Job.objects.filter(idle | Q(ended_at__lt=at - KEPT)).only("pk").delete()


def _this_attempt(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


def _end(job: Job, ending: Ending, *, at: datetime) -> None:
    result, returns = ending.result, TypeAdapter(KINDS[job.kind].returns)
    _this_attempt(job).update(
        state=Job.State.FAILED if ending.faults else Job.State.DONE,
        result=result and returns.dump_python(result, mode="json", round_trip=True),
        summary=_storable(ending.summary),
        failure=_storable(ending.faults),
        done=job.done,
        total=job.total,
        ended_at=at,
    )


def _storable(lines: Sequence[str]) -> str:
    # A refusal may quote a binary file, and PostgreSQL keeps no NUL in text.
    return "\n".join(lines).replace("\0", "")


def _dispatch(job: Job, *, at: datetime) -> None:
    if settings.REDIS_URL:
        transaction.on_commit(partial(_send, job, at=at))
    else:
        run(job.pk)


def _send(job: Job, *, at: datetime) -> None:
    work = KINDS[job.kind]
    limit = int(work.time_limit.total_seconds())
    try:
        app.send_task(
            "kabinet.run_job",
            (job.pk,),
            queue=work.queue,
            soft_time_limit=limit,
            time_limit=limit + 60,
            ignore_result=True,
        )
    except BROKER_ERRORS as error:
        logger.warning("The broker cannot be reached, so job %d waits: %s", job.pk, error)
    else:
        Job.objects.filter(pk=job.pk).update(sent_at=at)
