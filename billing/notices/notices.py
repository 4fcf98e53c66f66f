"""The outbox's own notice, to staff."""

from datetime import date

from django.contrib.auth import get_user_model
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Channel, Group, Notice
from billing.notices.operations.queueing import NewNotice, queue


def tell_staff(channel: str, detail: str, *, on: date) -> None:
    """Once a day for a channel, to those who may send messages again."""
    right = "change_message"
    staff = get_user_model().objects.filter(
        Q(is_superuser=True) | Q(user_permissions__codename=right) | Q(groups__permissions__codename=right),
        is_staff=True,
        is_active=True,
    )
    queue(
        NewNotice(
            key=f"trouble:{channel}:{on}:{pk}",
            kind=TROUBLE.name,
            user_id=pk,
            created_on=on,
            params={"channel": channel, "detail": detail},
        )
        for pk in staff.values_list("pk", flat=True)
    )


def _word(notice: Notice) -> Wording:
    return Wording(
        _("%s: messages are not going out") % Channel(notice.params["channel"]).label,
        notice.params["detail"],
        page="admin:notices_message_changelist",
    )


TROUBLE = Kind(
    name="sending_trouble",
    label=gettext_lazy("Trouble with sending"),
    group=Group.CONTRACT,
    word=_word,
    contractual=True,
)
register(TROUBLE)
