"""Putting messages in the outbox."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime, timedelta
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet

from billing.notices import queries
from billing.notices.models import Channel, Message, Notice

Status = Message.Status

#: A notice that the outbox first meets later than this is kept, lest a new server get a backlog.
STALE_AFTER = timedelta(days=7)
_BATCH = 500


def route(*, channels: Collection[str], at: datetime) -> Counter[str]:
    """Make the messages of all new notices, and count them by status. Only `channels` are set up."""
    unrouted = (
        Notice.objects.filter(is_routed=False)
        .select_related("contract__notice_preferences", "user")
        .select_for_update(skip_locked=True, no_key=True, of=["self"])
        .order_by("pk")
    )
    counts: Counter[str] = Counter()
    while True:
        with transaction.atomic():
            if not (notices := list(unrouted[:_BATCH])):
                return counts
            messages = [
                _message(notice, channel, address, at if channel in channels else None)
                for notice in notices
                for channel in Channel.values
                if (address := queries.address_of(notice, channel))
            ]
            counts.update(message.status for message in Message.objects.bulk_create(messages))
            Notice.objects.filter(pk__in=[notice.pk for notice in notices]).update(is_routed=True)


def _message(notice: Notice, channel: str, address: str, due_at: datetime | None) -> Message:
    if due_at and due_at - notice.created_at > STALE_AFTER:
        due_at = None
    return Message(
        notice=notice,
        channel=channel,
        status=(Status.WAITING if due_at else Status.KEPT).value,
        address=address,
        language=queries.language_of(notice),
        token=uuid4(),
        due_at=due_at,
    )


def send_again(messages: QuerySet[Message], *, at: datetime) -> int:
    """Start afresh with those that are failed, kept or held for staff. They go to today's address."""
    again = queries.needing_staff() | Message.objects.filter(status=Status.KEPT)
    return again.filter(pk__in=messages.values("pk")).update(
        status=Status.WAITING, due_at=at, tries=0, needs_staff=False, gateway_id=""
    )
