"""What runs by itself, and when. It is read from the record of jobs, so a missed turn is simply late."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from allauth.usersessions.models import UserSession
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from billing.core.locks import lock
from portal.jobs import operations
from portal.jobs.models import Job

#: In Kyiv.
DAY_BEGINS = time(6)

#: Minutes from one run's start to the next: after a success, and after a failure.
INTERVALS = {
    Job.Kind.OUTBOX: (1, 1),
    Job.Kind.FETCH: (10, 10),
    Job.Kind.PDFS: (1, 15),
    Job.Kind.SIGNATURES: (10, 10),
}
DAILY_RETRY = timedelta(hours=1)
#: Ticks are a minute apart only roughly.
_SLACK = timedelta(seconds=30)


def tick(*, at: datetime) -> None:
    """Start what is due, and take up what was dropped. No kind starts while its last run is unfinished."""
    with transaction.atomic():
        lock("schedule")
        for kind, arguments in _due(at):
            operations.record(kind, at=at, **arguments)
    operations.take_up(at=at)
    operations.forget_old(at=at)
    Session.objects.filter(expire_date__lt=at).delete()
    UserSession.objects.filter(~Exists(Session.objects.filter(pk=OuterRef("session_key")))).delete()


def _due(at: datetime) -> Iterator[tuple[str, dict[str, Any]]]:
    busy = set(Job.objects.filter(state__in=Job.UNFINISHED).values_list("kind", flat=True))
    local = timezone.localtime(at)
    if Job.Kind.DAILY not in busy and local.time() >= DAY_BEGINS:
        last = _last(kind=Job.Kind.DAILY, arguments__on=local.date().isoformat())
        if last is None or (last.state == Job.State.FAILED and at - last.created_at > DAILY_RETRY - _SLACK):
            yield Job.Kind.DAILY, {"on": local.date()}
    for kind, (usual, after_failure) in INTERVALS.items():
        last = _last(kind=kind)
        pause = timedelta(minutes=after_failure if last and last.state == Job.State.FAILED else usual)
        if kind not in busy and (last is None or at - last.created_at > pause - _SLACK):
            yield kind, {}


def _last(**filters: Any) -> Job | None:
    return Job.objects.filter(**filters).only("state", "created_at").order_by("created_at").last()
