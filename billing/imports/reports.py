"""What each kind of import is given, and what it gives back."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO

from django.contrib.auth.base_user import AbstractBaseUser
from django.utils.translation import gettext as _

from billing.core.changes import Changes
from billing.core.errors import RefusedError
from billing.core.progress import Progress
from billing.tables.columns import Layout
from billing.tables.finding import Place
from billing.tables.problems import BadFileError, Problem
from billing.tables.questions import Interview, QuestionsError
from billing.tables.reading import Table
from offers.hours import Month

_MOST_ALIKE = 20


@dataclass(frozen=True)
class Upload:
    name: str
    stream: IO[bytes]
    month: Month | None
    author: AbstractBaseUser | None
    progress: Progress
    interview: Interview
    #: For a consumer's file: the site that it is about, where it names none.
    own_site: str = ""

    @contextmanager
    def being_read(self) -> Iterator[None]:
        """Makes any refusal but a question this file's `BadFileError`."""
        try:
            yield
        except (BadFileError, QuestionsError):
            raise
        except RefusedError as error:
            raise BadFileError(self.name, [Problem(str(error))]) from error

    def table(self, layout: Layout, place: Place | None = None) -> Table:
        return Table(self.name, self.stream, layout, self.progress, place=place, interview=self.interview)


@dataclass(frozen=True)
class Report:
    """Counts what the kind stores: contracts, rates, months of prices, or months of a metering point."""

    changes: Changes
    warnings: list[str]
    #: How the file was read, as a label and its value: the layout, units, period, sites and totals.
    understood: dict[str, str] = field(default_factory=dict)
    #: A header, then the first few rows as they were understood.
    sample: list[list[str]] = field(default_factory=list)
    #: The first few stored values that the file replaces, each as old → new.
    differences: list[str] = field(default_factory=list)
    #: `YYYY-MM` of the months with issued documents whose data the file changes.
    closed_months: list[str] = field(default_factory=list)
    #: Of the `ImportRecord`. `None` after a dry run.
    record_id: int | None = None


def first_few(warnings: Iterable[str]) -> list[str]:
    """Warnings of one sort, with a count in place of those past the first twenty."""
    found = list(warnings)
    if len(found) > _MOST_ALIKE:
        found[_MOST_ALIKE:] = [_("More of this kind: %d.") % (len(found) - _MOST_ALIKE)]
    return found
