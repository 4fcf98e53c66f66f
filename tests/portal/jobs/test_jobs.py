from datetime import UTC, date, datetime, timedelta
from io import BytesIO

import pytest
import time_machine
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone

from billing.documents import files
from billing.documents.models import Document, DocumentFile
from billing.imports import waiting
from billing.lifecycle import signing
from billing.market.models import Emergency
from billing.settlements.models import Settlement
from portal import jobs
from portal.accounts.models import User
from portal.jobs import kinds, operations, queries, schedule
from portal.jobs.models import Job
from portal.processes import WORKERS
from tests import builders as make

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]

EMERGENCY = b"announced,ended\n2026-03-02,2026-03-03\n"
CLOSE = {"month": make.MARCH, "on": date(2026, 4, 8)}
#: 06:00 in Kyiv.
MORNING = datetime(2026, 4, 8, 3, tzinfo=UTC)


@pytest.fixture
def books():
    make.prices()
    make.meter(make.contract())
    make.contract()


def tick(**after_morning):
    """The kinds that it starts."""
    before = set(Job.objects.values_list("pk", flat=True))
    with time_machine.travel(at := MORNING + timedelta(**after_morning)):
        schedule.tick(at=at)
    return set(Job.objects.exclude(pk__in=before).values_list("kind", flat=True))


def abandoned(*, seconds=61, attempts=1):
    job = operations.record("close", at=timezone.now(), **CLOSE)
    job.state, job.attempts = "running", attempts
    job.alive_at = timezone.now() - timedelta(seconds=seconds)
    job.save()
    return job


@pytest.mark.parametrize("dry_run", [True, False])
def test_with_no_broker_a_close_runs_at_once_and_keeps_its_report(books, dry_run):
    job = jobs.start("close", **CLOSE, dry_run=dry_run)

    assert (job.state, job.percent, job.failure) == ("done", 100, "")
    assert "issued 1, corrected 0, unchanged 0, held 1" in job.summary
    assert queries.result(job).outcomes[0].balance == 695_448
    assert queries.result(job).outcomes[1].reason in job.summary
    assert Settlement.objects.count() == (0 if dry_run else 1)


def test_a_refusal_is_the_jobs_failure(books):
    job = jobs.start("close", month=make.MARCH, on=date(2026, 3, 31))

    assert (job.state, queries.result(job)) == ("failed", None)
    assert job.failure.startswith("The month is not over")


def test_an_import_drops_its_file_only_once_that_is_stored():
    def start(name, content):
        token = waiting.hold(BytesIO(content), at=timezone.now())
        return jobs.start("import", token=token, kind="emergencies", name=name)

    good, bad = start("аварії.csv", EMERGENCY), start("інше.csv", b"what\0\n1\n")

    assert good.summary.startswith("аварії.csv: imported."), good.failure
    assert queries.result(good).report.changes.added == Emergency.objects.count() == 1
    assert bad.state == "failed"
    assert "інше.csv" in bad.failure
    assert default_storage.listdir("imports/waiting")[1] == [bad.arguments["token"]]


def test_a_job_is_taken_up_only_when_its_worker_has_gone_quiet(books):
    alive, lost = abandoned(seconds=5), abandoned()

    operations.take_up(at=timezone.now())
    operations.run(alive.pk)
    operations.run(lost.pk)

    assert list(Job.objects.order_by("pk").values_list("state", "attempts")) == [("running", 1), ("done", 2)]


def test_a_job_that_keeps_killing_workers_is_given_up():
    abandoned(attempts=3)

    operations.take_up(at=timezone.now())

    assert "Its worker stopped each time" in Job.objects.get(state="failed").failure


def test_staff_see_that_a_worker_has_died(client):
    client.force_login(User.objects.create_superuser("staff@example.com"))
    _alive, lost = abandoned(seconds=5), abandoned()

    assert client.get(reverse("admin:jobs_job_changelist")).text.count("Обробник зупинився") == 1
    assert "Обробник зупинився" in client.get(reverse("admin:jobs_job_change", args=[lost.pk])).text


def test_each_kind_keeps_its_own_pace_and_the_day_is_done_once_by_kyiv_time():
    make.installation()

    assert tick(minutes=-1) == {"outbox", "pdfs", "fetch", "signatures"}
    assert tick() == {"daily", "outbox", "pdfs"}
    assert tick(seconds=5) == set()
    assert tick(minutes=9) == {"outbox", "pdfs", "fetch", "signatures"}
    assert "daily" not in tick(hours=17, minutes=59)
    assert "daily" in tick(days=3, hours=9)
    assert not Job.objects.exclude(state="done").exists()
    assert Job.objects.filter(kind="outbox").count() == 1, "idle runs are forgotten"
    assert Job.objects.filter(kind="daily").count() == 2


def test_a_day_that_failed_is_tried_again_in_an_hour(monkeypatch):
    make.installation()
    with monkeypatch.context() as patch:
        patch.setattr(signing, "deem_signed", lambda on: 1 / 0)
        tick()

    assert "ZeroDivisionError" in Job.objects.get(state="failed").failure
    assert ["daily" in tick(minutes=minutes) for minutes in (30, 60, 120)] == [False, True, False]


def test_a_document_that_cannot_be_printed_does_not_block_the_others(books, monkeypatch):
    make.close()
    older, newer = Document.objects.order_by("pk")
    monkeypatch.setattr(
        files, "render", lambda _, context: b"%PDF" if context["document"] == older else 1 / 0
    )

    first, second, third = (jobs.start("pdfs", limit=1) for _ in range(3))

    assert first.failure.startswith(newer.number)
    assert (second.summary, third.summary, third.state) == ("PDFs made: 1", "", "done")
    assert DocumentFile.objects.get().document == older


def test_every_kind_has_a_worker_and_ends_before_redis_would_hand_it_to_another(settings):
    assert set(kinds.KINDS) == set(Job.Kind)
    for work in kinds.KINDS.values():
        assert any(work.queue in queues for queues in WORKERS.values())
        assert (
            work.time_limit.total_seconds() < settings.CELERY_BROKER_TRANSPORT_OPTIONS["visibility_timeout"]
        )
