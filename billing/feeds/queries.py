from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, QuerySet

from billing.feeds.models import Feed, Fetch


def enabled() -> QuerySet[Feed]:
    return Feed.objects.filter(is_enabled=True).order_by("-kind")


def open_faults(*, at: datetime) -> QuerySet[Fetch]:
    """What staff should look at. A fault that still matters is tried again within a day, so it stays here."""
    return Fetch.objects.filter(
        feed__is_enabled=True, outcome__in=Fetch.FAULTS, tried_at__gte=at - timedelta(days=2)
    )


def last_result(feed: Feed, *, at: datetime) -> Fetch | None:
    """The latest open fault, which a later day's success must not hide; otherwise the latest attempt."""
    is_open = Exists(open_faults(at=at).filter(pk=OuterRef("pk")))
    return feed.fetches.alias(is_open=is_open).order_by("is_open", "tried_at", "day").last()
