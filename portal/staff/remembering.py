from collections.abc import Callable
from typing import TypeVar, cast

from django.core.cache import cache

from billing.contracts.models import Contract

T = TypeVar("T")

#: Up to so many contracts, counting afresh is quick.
FEW_CONTRACTS = 1000


def remembered(key: str, count: Callable[[], T], seconds: int) -> T:
    """What `count` gives, or in a large installation gave within `seconds`. It must hold no words."""
    if not Contract.objects.order_by("pk")[FEW_CONTRACTS:].exists():
        return count()
    return cast(T, cache.get_or_set(f"desk:{key}", count, seconds))
