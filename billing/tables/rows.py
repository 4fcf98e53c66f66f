"""One row of a table, and its cells as values."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, NoReturn, Self, TypeVar

from django.utils.translation import gettext as _

from billing.core import formats
from billing.core.errors import RefusedError
from billing.tables.columns import Column
from billing.tables.grids import Cells
from billing.tables.problems import Problem, UnreadableError
from billing.tables.questions import QuestionsError

if TYPE_CHECKING:
    from billing.tables.reading import Table

T = TypeVar("T")

_NO_VALUE = {"", "na", "n/a", "#n/a", "н/д", "#н/д", "null", "-", "–", "—"}
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_DAMAGED = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffd]|\?{3}")
# How exports keep a spreadsheet from reading text as a number or formula, and how they spoil a code.
_WRAPPED = re.compile(r"""="([^"]*)"|'([-+=@\d].*)|(\d+)\.0""", re.S)


@lru_cache(maxsize=1024)
def _tidy(cell: str) -> str:
    text = _INVISIBLE.sub("", cell).strip()
    if wrapped := _WRAPPED.fullmatch(text):
        text = "".join(wrapped.groups(""))
    return "" if text.lower() in _NO_VALUE else text


class _BadCellError(Exception):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class Row:
    """Read cells inside `with row:`. The first bad one ends the block, and the table notes it."""

    def __init__(self, table: "Table", number: int, cells: Cells) -> None:
        self.table = table
        self.number = number
        self._cells = cells

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, _BadCellError):
            self.table.note(error.problem)
        return isinstance(error, _BadCellError)

    def refuse(self, column: Column, cause: str) -> NoReturn:
        at = self.table.positions.get(column)
        header, value = (column.name, "") if at is None else (self.table.header[at], self._cells[at])
        raise _BadCellError(Problem(cause, self.number, header, value))

    def cell(self, column: Column) -> str:
        """Trimmed. Empty for a cell that says “NA” or the like, and for a column that the file lacks."""
        if (at := self.table.positions.get(column)) is None:
            return ""
        return _tidy(self._cells[at])

    def read(self, column: Column, parse: Callable[[str], T]) -> T:
        """A cell that must have a value. `parse` raises `RefusedError` with the cause."""
        if (value := self.optional(column, parse)) is None:
            self.refuse(column, _("A value is needed here."))
        return value

    def optional(self, column: Column, parse: Callable[[str], T]) -> T | None:
        if not (text := self.cell(column)):
            return None
        try:
            return parse(text)
        except QuestionsError:
            raise
        except RefusedError as error:
            self.refuse(column, str(error))

    def day(self, column: Column) -> date:
        return self.read(column, self.table.dates.day)

    def figure(
        self, column: Column, *, places: int | None, most: Decimal | int, signed: bool = False
    ) -> Callable[[str], Decimal]:
        """A parser of the column's numbers, which gives them in the column's own unit."""

        def parse(text: str) -> Decimal:
            value = self.table.numbers(text).scaleb(self.table.shifts[column])
            return checked(value, places=places, most=most, signed=signed)

        return parse


def checked(value: Decimal, *, places: int | None, most: Decimal | int, signed: bool = False) -> Decimal:
    """`value`, if it is in range and has no more than `places` decimals."""
    if value < 0 and not signed:
        raise UnreadableError(_("The value cannot be negative."))
    if abs(value) > most:
        raise UnreadableError(_("The value is too large: the most is %s.") % formats.number(most))
    if places is not None and value != round(value, places):
        raise UnreadableError(_("The value is too precise: the most is %d decimal places.") % places)
    return value if value else Decimal(0)


def words(longest: int) -> Callable[[str], str]:
    """A parser of free text, which gives it on one line with single spaces."""

    def parse(text: str) -> str:
        text = " ".join(unicodedata.normalize("NFC", text).split())
        if _DAMAGED.search(text):
            raise UnreadableError(_("The text has damaged characters. Save the original again as UTF-8."))
        if len(text) > longest:
            raise UnreadableError(_("The text is longer than %d characters.") % longest)
        return text

    return parse
