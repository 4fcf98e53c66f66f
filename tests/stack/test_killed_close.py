from collections import defaultdict
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import connection, transaction

from billing.documents.models import Document
from billing.ledger.models import Posting
from billing.notices.models import Message, Notice
from billing.settlements.models import Close, Hold, Settlement
from portal.jobs import operations, queries
from portal.jobs.models import Job
from tests import builders as make
from tests.stack.rig import until

pytestmark = pytest.mark.stack

ON = date(2026, 4, 8)
#: Before the day's work, which would issue documents of its own.
NIGHT = datetime(2026, 4, 8, 0, tzinfo=UTC)


def books():
    """Without numbers, which depend on the order in which batches end."""
    return [
        sorted(rows, key=str)
        for rows in (
            Settlement.objects.values_list("contract", "revision", "import_net", "export_net", "balance"),
            Document.objects.values_list("contract", "kind", "issued_on", "due_on", "total"),
            Posting.objects.values_list("contract", "debit", "credit", "amount"),
            Notice.objects.values_list("contract", "kind"),
        )
    ]


def stuck_behind(blocker):
    """The backends that have written documents, have not committed, and now wait for `blocker`."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pid FROM pg_locks WHERE relation = %s::regclass AND mode = 'RowExclusiveLock' "
            "AND %s = ANY(pg_blocking_pids(pid))",
            [Document._meta.db_table, blocker.connection.info.backend_pid],
        )
        return {pid for (pid,) in cursor.fetchall()}


def test_a_close_outlives_both_its_workers_and_redis(rig, mail):
    make.prices()
    contracts = [make.contract() for _ in range(6)]
    make.close()
    for number, contract in enumerate(contracts):
        make.meter(contract, taken=1000 + 37 * number, given=make.at_noon(900 * number))
    with transaction.atomic():
        make.close()
        clean = books()
        transaction.set_rollback(True)
    # So that a killed worker's transaction ends even while it waits for a lock.
    rig.environment["PGOPTIONS"] = "-c client_connection_check_interval=100"
    rig.set_clock(NIGHT)
    rig.start_redis()
    rig.start_workers()

    with closing(connection.copy()) as blocker:
        # A batch deletes its contracts' holds last, after it has taken numbers and written documents.
        blocker.set_autocommit(False)
        blocker.cursor().execute(
            f"SELECT 1 FROM {Hold._meta.db_table} WHERE contract_id = %s FOR UPDATE", [contracts[-1].pk]
        )
        job = operations.record("close", at=NIGHT, month=make.MARCH, on=ON)
        rig.client.send_task("kabinet.run_job", [job.pk], queue="jobs")
        worker = until(lambda: stuck_behind(blocker))
        assert 0 < Settlement.objects.count() < len(contracts)
        # Progress is written once a second, so a quick close gets here before it.
        until(Job.objects.filter(pk=job.pk, total=len(contracts)).exists)
        rig.kill("bulk")
        rig.kill("redis")

        # The job's own worker takes the batch over, and dies at the same spot.
        until(lambda: stuck_behind(blocker) - worker)
        rig.start_redis()
        assert rig.processes["lead"].poll() is None
        rig.kill("lead")
        until(lambda: not stuck_behind(blocker))

    job.refresh_from_db()
    assert (job.state, job.attempts, job.total) == ("running", 1, 6)
    assert Settlement.objects.count() == 4
    later = NIGHT + timedelta(minutes=30)
    assert Job.objects.get(queries.lost(at=later)) == job

    rig.start_workers()
    rig.restart_redis()
    rig.turn(later)
    rig.turn(later + timedelta(minutes=30))

    job.refresh_from_db()
    assert (job.state, job.attempts, job.percent) == ("done", 2, 100)
    assert books() == clean
    assert (Close.objects.count(), Hold.objects.count()) == (2, 0)
    series = defaultdict(list)
    for number in Document.objects.order_by("number").values_list("number", flat=True):
        series[number.rpartition("-")[0]].append(int(number.rpartition("-")[2]))
    assert all(numbers == list(range(1, len(numbers) + 1)) for numbers in series.values())

    assert sorted(letter["To"] for letter in mail.letters) == [each.email for each in contracts]
    assert set(Message.objects.values_list("status", flat=True)) == {"sent"}
    attached = [part.get_content() for letter in mail.letters for part in letter.iter_attachments()]
    assert (
        len(set(attached)) == Document.objects.count() == Document.objects.filter(files__part="main").count()
    )
