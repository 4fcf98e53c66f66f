"""What is wrong with a file, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from billing.core.errors import RefusedError

#: Reading stops when this many problems have been found.
MOST_PROBLEMS = 20
_LONGEST_SHOWN = 60


class UnreadableError(RefusedError):
    """A value or a whole file cannot be read. The message is the cause alone, with no place."""


def shown(text: str) -> str:
    """A cell, short and on one line, with nothing in it that a terminal would obey."""
    printable = "".join(each if each.isprintable() else " " for each in text.strip()[: _LONGEST_SHOWN + 1])
    return printable if len(printable) <= _LONGEST_SHOWN else printable[:-1] + "…"


@dataclass(frozen=True)
class Problem:
    cause: str
    #: As a spreadsheet numbers them, from 1.
    row: int | None = None
    #: As the file's header has it.
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        parts = {
            "row": self.row,
            "column": shown(self.column),
            "value": shown(self.value),
            "cause": self.cause,
        }
        if self.row is None:
            return self.cause
        if not self.column:
            return _("Row %(row)d: %(cause)s") % parts
        if not parts["value"]:
            return _("Row %(row)d, column “%(column)s”: %(cause)s") % parts
        return _("Row %(row)d, column “%(column)s”, value “%(value)s”: %(cause)s") % parts


class BadFileError(RefusedError):
    """The file's name, then a line for each problem."""

    def __init__(self, name: str, problems: Sequence[Problem]) -> None:
        self.name = name
        self.problems = sorted(problems, key=lambda problem: problem.row or 0)[:MOST_PROBLEMS]
        lines = [_("%s: nothing from this file was stored.") % name, *map(str, self.problems)]
        if len(problems) >= MOST_PROBLEMS:
            lines.append(_("These are the first problems found; there may be more."))
        super().__init__("\n  ".join(lines))
