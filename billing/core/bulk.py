"""Rows by the hundred thousand, where the ORM would take longer to write SQL than the database to run it."""

import json
from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, JSONField, Model
from django.db.models.expressions import RawSQL
from django.utils import timezone

from billing.core.changes import chunks

M = TypeVar("M", bound=Model)

#: In one statement of the oldest SQLite that Django takes.
_MOST_VALUES = 999


def among(values: Collection[int] | Collection[str]) -> RawSQL | tuple[()]:
    """For an `__in` filter: the same values, which the ORM then does not inspect one by one."""
    return RawSQL(", ".join(["%s"] * len(values)), tuple(values)) if values else ()


def prefer_indexes() -> None:
    """For a transaction that finds all its rows by key, in tables that grow faster than their statistics."""
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # A scan that cannot be avoided is then priced so high that its query would be compiled first.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")


def insert(model: type[Model], rows: Sequence[object]) -> None:
    """`rows` are unsaved instances, or anything with the same attributes, foreign keys as ids.

    A field that they lack gets its default. No signal is sent, and no row learns its id.
    """
    if not rows:
        return
    connection = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    values = zip(*(_column(field, rows) for field in fields), strict=True)
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(str(field.column)) for field in fields)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
        else:
            marks = f"({', '.join(['%s'] * len(fields))})"
            for chunk in chunks(values, _MOST_VALUES // len(fields)):
                sql = f"INSERT INTO {target} VALUES {', '.join([marks] * len(chunk))}"
                cursor.execute(sql, list(chain.from_iterable(chunk)))


def create(rows: list[M], *, key: str) -> list[M]:
    """As `insert`, for instances, which then get their ids by the unique field `key`."""
    if rows:
        model, by_key = type(rows[0]), {getattr(row, key): row for row in rows}
        insert(model, rows)
        for keys in chunks(by_key):
            stored = model._default_manager.filter(**{f"{key}__in": among(keys)})
            for value, pk in stored.values_list(key, "pk"):
                row = by_key[value]
                row.pk, row._state.adding, row._state.db = pk, False, DEFAULT_DB_ALIAS
    return rows


def _column(field: Field[Any, Any], rows: Sequence[object]) -> list[Any]:
    connection = connections[DEFAULT_DB_ALIAS]
    prepare: Callable[[Any], Any] = partial(field.get_db_prep_save, connection=connection)
    if isinstance(field, JSONField):
        prepare = partial(json.dumps, cls=field.encoder)
    if getattr(field, "auto_now_add", False):
        return [prepare(timezone.now())] * len(rows)
    if not hasattr(rows[0], field.attname):
        return [prepare(field.get_default())] * len(rows)
    values = map(attrgetter(field.attname), rows)
    kind = field.get_internal_type()
    if kind in ("CharField", "TextField"):
        # A member of an enumeration is a `str` that the drivers would write by its name.
        return list(map(str.__str__, values))
    if field.is_relation or kind.endswith("IntegerField"):
        return list(values)
    return list(map(prepare if isinstance(field, JSONField) else cache(prepare), values))
