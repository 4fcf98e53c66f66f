from typing import TypeVar

from django.db.models import Exists, Model, OuterRef, QuerySet

M = TypeVar("M", bound=Model)


def standing(rows: QuerySet[M], *key: str, counter: str = "version") -> QuerySet[M]:
    """Of versioned `rows`, those that no later version with the same `key` fields has replaced."""
    same = {field: OuterRef(field) for field in key}
    return rows.exclude(
        Exists(rows.model._default_manager.filter(**same, **{f"{counter}__gt": OuterRef(counter)}))
    )
