"""The triggers that keep `AppendOnly` tables so, on SQLite and PostgreSQL.

They are not in migrations, since SQLite drops a table's triggers whenever a migration rebuilds it.
They are lifted while migrations run and set again after every `migrate`.
"""

from collections.abc import Sequence
from typing import Any

from django.apps import apps
from django.db import connections, transaction

from billing.core.models import AppendOnly

_POSTGRESQL_FUNCTION = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = 'restrict_violation';
END $$
"""


def before_migrating(*, using: str, plan: Sequence[object] | None = None, **kwargs: Any) -> None:
    if plan:
        lift(using)


def after_migrating(*, using: str, **kwargs: Any) -> None:
    guard(using)


def guard(using: str) -> None:
    """Make the database refuse to change or delete a row of any append-only table."""
    if connections[using].vendor == "postgresql":
        statements = [_POSTGRESQL_FUNCTION] + [
            f"CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
            for table in _tables(using)
        ]
    else:
        # INSERT OR REPLACE deletes without firing the delete trigger, so it has a trigger of its own.
        statements = [
            f"CREATE TRIGGER IF NOT EXISTS {table}_no_{name} BEFORE {event} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            for table in _tables(using)
            for name, event in (
                ("update", f"UPDATE ON {table}"),
                ("delete", f"DELETE ON {table}"),
                ("replace", f"INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id)"),
            )
        ]
    _run(using, statements)


def lift(using: str) -> None:
    if connections[using].vendor == "postgresql":
        statements = [f"DROP TRIGGER IF EXISTS append_only ON {table}" for table in _tables(using)]
    else:
        statements = [
            f"DROP TRIGGER IF EXISTS {table}_no_{name}"
            for table in _tables(using)
            for name in ("update", "delete", "replace")
        ]
    _run(using, statements)


def _tables(using: str) -> list[str]:
    wanted = {model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)}
    return sorted(wanted & set(connections[using].introspection.table_names()))


def _run(using: str, statements: list[str]) -> None:
    with transaction.atomic(using), connections[using].cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
