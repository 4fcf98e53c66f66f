from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any

from billing.core import bulk
from billing.notices.kinds import KINDS
from billing.notices.models import Notice

_BATCH = 900


@dataclass(frozen=True, kw_only=True)
class NewNotice:
    """For a contract or for one login, never both."""

    #: Unique over all kinds, up to 200 characters: `payment:17`.
    key: str
    kind: str
    contract_id: int | None = None
    user_id: int | None = None
    created_on: date
    #: Plain JSON: dates and months as ISO text, money in kopecks.
    params: Mapping[str, Any] = field(default_factory=dict)
    document_id: int | None = None

    def __post_init__(self) -> None:
        # SQLite would skip a row that breaks a check as silently as it skips a repeat.
        if (self.contract_id is None) == (self.user_id is None):
            raise ValueError("A notice is for either a contract or a login.")
        if self.kind not in KINDS:
            raise ValueError(f"No kind of notice is named {self.kind!r}.")


def queue(notices: Iterable[NewNotice]) -> int:
    """Store those whose keys are new, and count them. Call it in the transaction of their cause."""
    count, remaining = 0, iter(notices)
    while batch := {each.key: each for each in islice(remaining, _BATCH)}:
        known = set(Notice.objects.filter(key__in=batch).values_list("key", flat=True))
        fresh = [Notice(**vars(each)) for key, each in batch.items() if key not in known]
        count += len(Notice.objects.bulk_create(fresh, ignore_conflicts=True))
    return count


def queue_new(notices: Iterable[NewNotice]) -> None:
    """As `queue`, and quicker, where the cause was made in this transaction and so no key can be known."""
    bulk.insert(Notice, list(notices))
