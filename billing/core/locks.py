import zlib

from django.db import connection


def lock(name: str) -> None:
    """Wait until no other transaction holds `name`, then hold it until this transaction ends.

    On SQLite a transaction already holds the only write lock.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("a lock lasts for a transaction, and there is none")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
