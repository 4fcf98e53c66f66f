"""Rows edited in memory, then saved in bulk with their history."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, TypeVar

from django.db.models import Model
from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from billing.core.changes import chunks

M = TypeVar("M", bound=Model)


def given(draft: object, names: Iterable[str]) -> dict[str, Any]:
    """Those of a draft's fields that are not `None`."""
    return {name: value for name in names if (value := getattr(draft, name)) is not None}


def assign(row: Model, values: Mapping[str, object]) -> list[str]:
    """Set `values` on `row`, and name those that differed."""
    differing = [name for name, value in values.items() if getattr(row, name) != value]
    for name in differing:
        setattr(row, name, values[name])
    return differing


class Edits(Generic[M]):
    def __init__(self, model: type[M]) -> None:
        self._model = model
        self._new: list[M] = []
        self._changed: dict[int, M] = {}
        self._fields: set[str] = set()

    @property
    def rows(self) -> list[M]:
        return [*self._changed.values(), *self._new]

    def add(self, **values: object) -> M:
        self._new.append(row := self._model(**values))
        return row

    def change(self, row: M, values: Mapping[str, object]) -> bool:
        """Whether anything differed."""
        differing = assign(row, values)
        self._note(row, differing)
        return bool(differing)

    def point(self, row: M, field: str, target: Model) -> None:
        """Set a foreign key to a row that need not be saved yet."""
        setattr(row, field, target)
        self._note(row, [field])

    def save(self, *, first: Callable[[M], bool] = lambda row: True) -> None:
        """Write the changed rows for which `first` is true, then the other changed ones, then the new."""
        changed = self._changed.values()
        for turn in (True, False):
            for chunk in chunks((row for row in changed if first(row) == turn), 200):
                bulk_update_with_history(chunk, self._model, sorted(self._fields))
        for chunk in chunks(self._new):
            bulk_create_with_history(chunk, self._model)

    def _note(self, row: M, fields: list[str]) -> None:
        if fields and row.pk is not None:
            self._changed[row.pk] = row
            self._fields.update(fields)
