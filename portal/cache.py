import logging
import time
from collections.abc import Callable
from typing import Any

from django.core.cache import caches
from django.core.cache.backends.redis import RedisCache
from redis import RedisError

logger = logging.getLogger(__name__)

#: Seconds for which Redis is left alone after a failure, so that a page waits for it once at most.
PAUSE = 10


def _or_spare(name: str) -> Callable[..., Any]:
    def method(self: "ResilientCache", *args: Any, **kwargs: Any) -> Any:
        if time.monotonic() >= self.paused_until:
            try:
                return getattr(RedisCache, name)(self, *args, **kwargs)
            except RedisError as error:
                logger.warning("Redis cannot be reached, so the spare cache is used: %s", error)
                self.paused_until = time.monotonic() + PAUSE
        return getattr(caches["spare"], name)(*args, **kwargs)

    return method


class ResilientCache(RedisCache):
    """Redis, or the `spare` cache while Redis is down. Forgetting instead would lift the rate limits."""

    paused_until = 0.0

    add = _or_spare("add")
    clear = _or_spare("clear")
    delete = _or_spare("delete")
    delete_many = _or_spare("delete_many")
    get = _or_spare("get")
    get_many = _or_spare("get_many")
    has_key = _or_spare("has_key")
    incr = _or_spare("incr")
    set = _or_spare("set")
    set_many = _or_spare("set_many")
    touch = _or_spare("touch")
