"""What a consumer does in the inbox."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import QuerySet

from billing.notices import queries
from billing.notices.models import Notice, Preferences, Reading


def mark_read(notices: QuerySet[Notice], *, user_id: int, at: datetime) -> None:
    """The first reading stands."""
    readings = [
        Reading(notice_id=pk, user_id=user_id, read_at=at) for pk in notices.values_list("pk", flat=True)
    ]
    Reading.objects.bulk_create(readings, ignore_conflicts=True)


def choose(contract_id: int, *, language: str, wanted: Collection[tuple[str, str]]) -> None:
    """Turn off every group and channel that can be, but for `wanted`."""
    off = [":".join(pair) for pair, is_free in queries.choices().items() if is_free and pair not in wanted]
    Preferences.objects.update_or_create(
        contract_id=contract_id, defaults={"language": language, "turned_off": off}
    )
