from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q
from pydantic import TypeAdapter

from portal.jobs.kinds import KINDS
from portal.jobs.models import Job
from portal.jobs.work import Work


def lost(*, at: datetime) -> Q:
    """Jobs whose worker has died, or has not been heard from for as long."""
    return Q(state=Job.State.RUNNING, alive_at__lt=at - timedelta(seconds=settings.WORKER_SILENCE))


def unfinished(kind: str, work: Work) -> Job | None:
    """A job that is to do this very work, for a second click to join."""
    jobs = Job.objects.filter(kind=kind, state__in=Job.UNFINISHED)
    return next((job for job in jobs if work.model_validate(job.arguments) == work), None)


def result(job: Job) -> Any:
    """A `Reading` for an import, a `RunReport` for a close, advances or charges. `None` until it has one."""
    return None if job.result is None else TypeAdapter(KINDS[job.kind].returns).validate_python(job.result)
