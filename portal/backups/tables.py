"""Whole tables out of the database and back, as the database holds them, with no tool but its driver.

PostgreSQL's are in the text format of `COPY`. SQLite's are a JSON list a row, a blob as `[base64]`.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO

from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from billing.core.changes import chunks
from portal.backups.archive import blocks


def models() -> list[type[Model]]:
    found = apps.get_models(include_auto_created=True)
    return [model for model in found if model._meta.managed and not model._meta.proxy]


def columns() -> dict[str, list[str]]:
    return {
        model._meta.db_table: sorted(str(field.column) for field in model._meta.local_fields)
        for model in models()
    }


def migrations() -> list[str]:
    """Those that this release has."""
    return sorted(f"{app}.{name}" for app, name in MigrationLoader(None).graph.nodes)


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the database as of one moment, and no writer waits."""
    # Not `atomic`, which on SQLite takes the write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if _is_postgresql() else "BEGIN")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump(table: str, names: list[str]) -> Iterator[bytes]:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if _is_postgresql():
            with cursor.copy(f'COPY "{table}" ({_listed(names)}) TO STDOUT') as copy:
                yield from map(bytes, copy)
        else:
            # The plus changes no value, but stops the driver from converting it by the column's type.
            cursor.execute(f'SELECT {_listed(names, "+")} FROM "{table}"')
            for row in cursor:
                yield json.dumps(row, default=lambda blob: [b64encode(blob).decode()]).encode() + b"\n"


def load(table: str, names: list[str], dumped: IO[bytes]) -> None:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if _is_postgresql():
            with cursor.copy(f'COPY "{table}" ({_listed(names)}) FROM STDIN') as copy:
                for block in blocks(dumped):
                    copy.write(block)
        else:
            insert = f'INSERT INTO "{table}" ({_listed(names)}) VALUES ({", ".join(["%s"] * len(names))})'
            for lines in chunks(dumped):
                rows = map(json.loads, lines)
                cursor.executemany(
                    insert, [[b64decode(v[0]) if isinstance(v, list) else v for v in row] for row in rows]
                )


def lock_all(names: Iterable[str]) -> None:
    """Until the transaction ends. On SQLite it holds the only write lock already."""
    if _is_postgresql():
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {_listed(names)}")


def empty(names: Iterable[str]) -> None:
    with connection.cursor() as cursor:
        for table in names:
            cursor.execute(f'DELETE FROM "{table}"')


def sequences() -> dict[str, int]:
    """By the sequence's name, which on SQLite is its table's."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema()"
            if _is_postgresql()
            else "SELECT name, seq FROM sqlite_sequence"
        )
        return {name: last for name, last in cursor if last and not name.startswith("django_migrations")}


def set_sequences(lasts: Mapping[str, int]) -> None:
    with connection.cursor() as cursor:
        for name, last in lasts.items():
            if _is_postgresql():
                cursor.execute("SELECT setval(quote_ident(%s), %s)", [name, last])
            else:
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, last])


def _is_postgresql() -> bool:
    return connection.vendor == "postgresql"


def _listed(names: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{name}"' for name in names)
