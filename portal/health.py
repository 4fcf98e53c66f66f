"""Whether the services that Kabinet stands on answer."""

import logging
from collections.abc import Callable
from uuid import uuid4

from django.conf import settings
from django.core.cache import cache
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from redis import Redis

logger = logging.getLogger(__name__)

#: Where the storage is tried. Backups leave it out.
PROBES_FOLDER = "health"
#: Seconds for which the storage's answer stands, since anybody may ask and each try is a write.
_STORAGE_PAUSE = 30


def report() -> dict[str, str | None]:
    """`status` is `down` without the database, and `degraded` without Redis or the storage."""
    parts = {
        "database": _state("database", _ask_database),
        "redis": _state("redis", _ask_redis) if settings.REDIS_URL else "off",
        "storage": cache.get_or_set("health:storage", lambda: _state("storage", _write), _STORAGE_PAUSE),
    }
    status = "down" if parts["database"] == "down" else "degraded" if "down" in parts.values() else "ok"
    return {"status": status, **parts}


def _state(name: str, probe: Callable[[], None]) -> str:
    try:
        probe()
    except Exception as error:  # Each backend has errors of its own.
        logger.warning("The %s does not answer: %s", name, error)
        return "down"
    return "ok"


def _ask_database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def _ask_redis() -> None:
    with Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as redis:
        redis.ping()


def _write() -> None:
    default_storage.delete(default_storage.save(f"{PROBES_FOLDER}/{uuid4().hex}", ContentFile(b"ok")))
