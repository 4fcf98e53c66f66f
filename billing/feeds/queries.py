from datetime import datetime, timedelta

from django.db.models import QuerySet

from billing.feeds.models import Feed, Fetch


def enabled() -> QuerySet[Feed]:
    return Feed.objects.filter(is_enabled=True).order_by("-kind")


def open_faults(*, at: datetime) -> QuerySet[Fetch]:
    """What staff should look at. A fault that still matters is tried again within a day, so it stays here."""
    return Fetch.objects.filter(
        feed__is_enabled=True, outcome__in=Fetch.FAULTS, tried_at__gte=at - timedelta(days=2)
    )
