from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

#: SQLite's own default. A negative size is in KiB.
_SMALL = -2000


@contextmanager
def small_page_cache() -> Iterator[None]:
    """For work that passes over many rows once. SQLite would keep their pages in memory to no purpose."""
    if connection.vendor != "sqlite":
        yield
        return
    # Not through Django's cursor, which would refuse to restore the size after an error in a transaction.
    connection.ensure_connection()
    database = connection.connection
    (usual,) = database.execute("PRAGMA cache_size").fetchone()
    database.execute(f"PRAGMA cache_size={_SMALL}")
    try:
        yield
    finally:
        database.execute(f"PRAGMA cache_size={usual}")
