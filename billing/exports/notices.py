from collections.abc import Iterator

from django.db.models import Exists, OuterRef

from billing.exports.tables import Row
from billing.notices.models import Notice, Reading
from offers.hours import Month

HEADER = ("account", "kind", "channel", "created_on", "status")


def rows(month: Month | None) -> Iterator[Row]:
    """For each notice in order of queueing: its row in the inbox, then one for each message."""
    notices = Notice.objects.annotate(is_read=Exists(Reading.objects.filter(notice=OuterRef("pk"))))
    fields = (
        "pk",
        "contract__account",
        "kind",
        "created_on",
        "is_read",
        "messages__channel",
        "messages__status",
    )
    last = None
    for pk, account, kind, day, is_read, channel, status in (
        notices.order_by("pk", "messages__channel").values_list(*fields).iterator()
    ):
        if pk != last:
            yield account, kind, "inbox", day, "read" if is_read else "unread"
        if channel:
            yield account, kind, channel, day, status
        last = pk
