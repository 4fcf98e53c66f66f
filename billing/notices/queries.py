from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.notices.kinds import KINDS
from billing.notices.models import Channel, Message, Notice, Preferences, Reading


def inbox(contract: Any, user_id: int) -> QuerySet[Notice]:
    """Those of a contract (an id or an expression) and the login's own, newest first, with `is_read`."""
    return (
        Notice.objects.filter(Q(contract=contract) | Q(user=user_id), kind__in=KINDS)
        .annotate(is_read=Exists(Reading.objects.filter(notice=OuterRef("pk"), user=user_id)))
        .order_by("-created_on", "-pk")
    )


def unread(contract: Any, user_id: int) -> QuerySet[Notice]:
    return inbox(contract, user_id).filter(Q(is_read=False))


def preferences_of(notice: Notice) -> Preferences:
    return getattr(notice.contract, "notice_preferences", None) or Preferences()


def language_of(notice: Notice) -> str:
    return preferences_of(notice).language or settings.LANGUAGE_CODE


def address_of(notice: Notice, channel: str) -> str:
    """Where the notice should go now by this channel. Empty if nowhere, or if it is not wanted."""
    kind = KINDS.get(notice.kind)
    if kind is None or not (kind.contractual or preferences_of(notice).wants(kind.group, channel)):
        return ""
    if channel == Channel.SMS:
        return notice.contract.phone if notice.contract and kind.by_sms else ""
    if notice.user:
        return notice.user.email if notice.user.is_active else ""
    return notice.contract.email if notice.contract else ""


def choices() -> dict[tuple[str, str], bool]:
    """Each group and channel that some kind of notice uses, and whether any of those can be turned off."""
    found: dict[tuple[str, str], bool] = {}
    for kind in KINDS.values():
        for channel in Channel if kind.by_sms else [Channel.EMAIL]:
            found[kind.group, channel] = found.get((kind.group, channel), False) or not kind.contractual
    return found


def needing_staff() -> QuerySet[Message]:
    """Given up on, or held by a fault that only staff can mend."""
    return Message.objects.filter(
        Q(status=Message.Status.FAILED) | Q(status=Message.Status.WAITING, needs_staff=True)
    )
