from collections import defaultdict
from datetime import datetime, time
from uuid import UUID

import pytest
from django.utils import timezone

from billing.notices.kinds import KINDS
from billing.notices.models import Message, Notice
from portal.jobs import operations
from portal.jobs.models import Job
from tests import quarter
from tests.stack.rig import until

pytestmark = pytest.mark.stack


def at(day, hour):
    return timezone.make_aware(datetime.combine(day, time(hour)))


def reminders(arrivals):
    """In the shape of `quarter.REMINDERS`, from pairs of a day and a message's token."""
    notices = {each.token: each.notice for each in Message.objects.select_related("notice__contract")}
    found = defaultdict(list)
    for day, token in arrivals:
        notice = notices[UUID(token)]
        if notice.kind.endswith(("_soon", "_overdue")):
            found[notice.contract.account, notice.kind].append(f"{day:%d.%m}")
    return {key: " ".join(days) for key, days in found.items()}


def test_a_quarter_through_the_workers_sends_each_offers_reminders_on_their_days(rig, mail, sms):
    def close(month, *, on):
        job = operations.record("close", at=at(on, 5), month=month, on=on)
        rig.client.send_task("kabinet.run_job", [job.pk], queue="jobs")
        until(Job.objects.filter(pk=job.pk, state="done").exists)

    quarter.build()
    rig.environment["TEST_BLANK_PDFS"] = "1"
    rig.start_redis()
    rig.start_workers()

    letters, texts = [], []
    for day in quarter.DAYS:
        quarter.live(day, close=close)
        rig.turn(at(day, 6))
        assert len(sms.sent) == len(texts), "no SMS at dawn"
        if (
            Notice.objects.filter(is_routed=False).exists()
            or Message.objects.filter(status="waiting").exists()
        ):
            rig.turn(at(day, 11))
        letters += [(day, each["Message-ID"].strip()[1:33]) for each in mail.letters[len(letters) :]]
        texts += [(day, each["sequence_id"]) for each in sms.sent[len(texts) :]]

    expected = {(code, kind): days for code, own in quarter.REMINDERS.items() for kind, days in own.items()}
    by_sms = {key: days for key, days in expected.items() if KINDS[key[1]].by_sms}
    assert reminders(letters) == expected
    assert reminders(texts) == by_sms != {}
    assert len(letters) == len({token for _, token in letters}) == Notice.objects.count()
    assert Job.objects.filter(kind="daily", state="done", ended_at__date__month__gt=10).count() == 61
