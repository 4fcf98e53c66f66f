"""Emptying the outbox. Any number of workers may do it at once, and none sends inside a transaction."""

import logging
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from time import monotonic
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.notices import mail, queries, sms
from billing.notices.channels import Outcome, Post, SmsGateway, Status
from billing.notices.kinds import KINDS
from billing.notices.models import Channel, Message
from billing.notices.notices import TROUBLE, tell_staff
from billing.notices.operations.routing import route

logger = logging.getLogger(__name__)

#: Longer than one letter's PDFs and time-outs can take.
LEASE = timedelta(minutes=15)
#: After each failed try but the last.
PAUSES = [timedelta(minutes=each) for each in (1, 5, 30, 120, 360, 720, 1440)]
ASK_EVERY = timedelta(minutes=15)
ASK_FOR = timedelta(days=3)
_ASKED_AT_ONCE = 100


def deliver(post: Post, *, at: datetime, limit: int | None = None) -> Counter[str]:
    """Route new notices, try up to `limit` messages, and ask after sent SMS. Counts the statuses reached."""
    channels = {channel for channel, way in [(Channel.EMAIL, post.letter), (Channel.SMS, post.sms)] if way}
    counts = Counter({Status.KEPT.value: route(channels=channels, at=at)[Status.KEPT]})
    stranded = Message.objects.filter(status=Status.WAITING).exclude(channel__in=channels)
    counts[Status.KEPT.value] += stranded.update(status=Status.KEPT, due_at=None)

    started, tried = monotonic(), 0
    while limit is None or tried < limit:
        # A long run must neither give leases that have run out nor go on texting into the night.
        now = at + timedelta(seconds=int(monotonic() - started))
        usable = channels if sms.is_allowed(now) else channels - {Channel.SMS}
        if (message := claim(usable, due_by=at, at=now)) is None:
            break
        outcome, text = _try(message, post, now)
        counts[_record(message, outcome, now, text).value] += 1
        if outcome.is_outage:
            channels.discard(Channel(message.channel))
        tried += 1
    if post.sms:
        counts += _ask(post.sms, at)
    return +counts


@transaction.atomic
def claim(channels: set[Channel], *, due_by: datetime, at: datetime) -> Message | None:
    """Take a due message for `LEASE`. The try is counted now, so one that kills workers is given up too."""
    message = _due(Status.WAITING, due_by).filter(channel__in=channels).first()
    if message:
        message.due_at, message.tries = at + LEASE, message.tries + 1
        message.save(update_fields=["due_at", "tries"])
    return message


def _due(status: Status, at: datetime) -> QuerySet[Message]:
    rows = Message.objects.select_for_update(skip_locked=True, no_key=True)
    return rows.filter(status=status, due_at__lte=at).order_by("due_at", "pk")


def _try(message: Message, post: Post, at: datetime) -> tuple[Outcome, str]:
    """With the words that were offered to the server."""
    if message.tries > len(PAUSES) + 1:
        return Outcome(Status.FAILED, _("The worker stopped while sending it.")), ""
    notice = message.notice
    try:
        if not (address := queries.address_of(notice, message.channel)):
            return Outcome(Status.DROPPED, _("The address was removed or the channel turned off.")), ""
        is_relevant = KINDS[notice.kind].is_relevant
        if is_relevant and not is_relevant(notice, timezone.localdate(at)):
            return Outcome(Status.DROPPED), ""
        message.address, message.language = address, queries.language_of(notice)
        if message.channel == Channel.SMS:
            assert post.sms
            with translation.override(message.language):
                text = sms.text_of(notice)
            return post.sms.send(phone=address, text=text, token=message.token.hex), text
        assert post.letter
        with translation.override(message.language):
            letter = post.letter(message)
        return mail.send(letter), f"{letter.subject}\n\n{letter.body}"
    except RefusedError as error:
        return Outcome(Status.WAITING, str(error), needs_staff=True), ""
    except Exception as error:
        logger.exception("Cannot send message %s", message.pk)
        return Outcome(Status.WAITING, type(error).__name__, needs_staff=True), ""


@transaction.atomic
def _record(message: Message, outcome: Outcome, at: datetime, text: str = "") -> Status:
    if outcome.status == Status.WAITING and message.tries > len(PAUSES):
        outcome = replace(outcome, status=Status.FAILED)
    status, detail = outcome.status, outcome.detail.replace("\0", "")[:500]
    changes: dict[str, object] = {"status": status, "due_at": None, "needs_staff": outcome.needs_staff}
    changes |= {"address": message.address, "language": message.language}
    row = Message.objects.filter(pk=message.pk)
    if status == Status.SENT:
        changes["sent_at"] = at
        if outcome.gateway_id:
            changes |= {"gateway_id": outcome.gateway_id, "due_at": at + ASK_EVERY}
    else:
        # A worker that outlived its lease must not undo what its successor did.
        row = row.filter(due_at=message.due_at)
    if status == Status.WAITING:
        changes["due_at"] = at + PAUSES[message.tries - 1]
    if outcome.spends_token:
        changes["token"] = uuid4()
    row.update(**changes)
    message.attempts.create(
        made_at=at,
        status=status,
        address=message.address,
        detail=detail,
        text=text if status == Status.SENT else "",
    )
    if outcome.needs_staff and message.notice.kind != TROUBLE.name:
        tell_staff(message.channel, detail, on=timezone.localdate(at))
    return status


def _ask(gateway: SmsGateway, at: datetime) -> Counter[str]:
    """An SMS with no report after `ASK_FOR` stays as sent."""
    counts: Counter[str] = Counter()
    while True:
        with transaction.atomic():
            messages = list(_due(Status.SENT, at)[:_ASKED_AT_ONCE])
            for message in messages:
                is_recent = message.sent_at and at - message.sent_at < ASK_FOR
                message.due_at = at + ASK_EVERY if is_recent else None
            Message.objects.bulk_update(messages, ["due_at"])
        if not messages:
            return counts
        reports = gateway.reports([message.gateway_id for message in messages])
        for message in messages:
            if report := reports.get(message.gateway_id):
                counts[_record(message, report, at).value] += 1
        if not reports:
            # The gateway may be down. The rest are first in line at the next run.
            return counts
