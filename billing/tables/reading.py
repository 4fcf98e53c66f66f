"""Finds the table in a file and hands out its rows, gathering what is wrong with them.

table = Table(name, stream, layout)
for row in table:
    with row:  # a bad cell ends the block, and is noted
        row.read(CODE, codes.eic)
table.finish()  # raises `BadFileError` if anything was noted
"""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO

from django.utils.translation import gettext as _

from billing.core.progress import Progress, silent
from billing.tables.columns import Column, Layout
from billing.tables.dates import Dates
from billing.tables.finding import Place, find_header, open_grids
from billing.tables.grids import Cells
from billing.tables.numbers import Numbers
from billing.tables.problems import MOST_PROBLEMS, BadFileError, Problem, UnreadableError, shown
from billing.tables.questions import Interview
from billing.tables.rows import Row

TOTAL = re.compile(
    r"(?:разом|[ву]сього|підсумок|сума|итого|всего|(?:grand |sub)?totals?|sum)(?:[\s:].*)?", re.I | re.S
)
_REMARK = re.compile(r"#.*|.*[^\W\d]{2}[:,.]? .*", re.S)


class Table:
    """The one table in a file that has the layout's columns. Raises `BadFileError` if there is none.

    `stream` must be seekable, and stay open while rows are read. `place` saves the search. With an
    `interview`, numbers and dates that could mean two things are asked about, and not refused.
    """

    def __init__(
        self,
        name: str,
        stream: IO[bytes],
        layout: Layout,
        progress: Progress = silent,
        *,
        place: Place | None = None,
        interview: Interview | None = None,
    ) -> None:
        self.name = name
        self._layout = layout
        self._progress = progress
        self._problems: list[Problem] = []
        self._is_empty = True
        self._remarks: list[int] = []
        self._first_short_row = 0
        try:
            self.place = place or find_header(open_grids(stream, layout.most_rows), layout)
        except UnreadableError as error:
            raise BadFileError(name, [Problem(str(error))]) from error
        self._grid, self._header_row = self.place.grid, self.place.number
        self.header = self.place.header
        #: Where each column that the file has is in a row.
        self.positions: dict[Column, int] = {}
        #: The power of ten from each column's unit in the file to its own.
        self.shifts: dict[Column, int] = {}
        self._place_columns()
        self.numbers = Numbers(
            lambda: self._cells_of(lambda column: column.quantity is not None),
            interview,
            # Spreadsheets that part cells with semicolons mark decimals with commas.
            doubts_dots=self._grid.delimiter == ";",
        )
        self.dates = Dates(lambda: self._cells_of(lambda column: column.is_date), interview)

    def __iter__(self) -> Iterator[Row]:
        """The rows that hold data."""
        return (row for number, cells in self.lines() if (row := self.row(number, cells)))

    def lines(self) -> Iterator[tuple[int, Cells]]:
        """Each row's number and untouched cells, as many as the header has: for a reader in a hurry."""
        width = len(self.header)
        named = max(at for at, text in enumerate(self.header) if text.strip()) + 1
        # In a sheet, a note beside the table moves nothing. In text, it may be half of a split cell.
        must_check_tail = named < width and not self._grid.sheet
        number = self._header_row
        try:
            for number, cells in enumerate(self._grid.rows(self._header_row), self._header_row + 1):
                if not number % 4096:
                    self._progress(number, self._grid.height)
                if (len(cells) == width and not must_check_tail) or self._fit(number, cells, named):
                    yield number, cells
        except csv.Error:
            cause = _("A quotation mark is out of place, or is never closed.")
            self.note(Problem(cause, number + 1))
        self._progress(self._grid.height, self._grid.height)

    def row(self, number: int, cells: Cells) -> Row | None:
        """`None` for an empty row, a total, a remark or the header again."""
        filled = [text for cell in cells if (text := cell.strip())]
        if not filled or self._is_total(cells, filled) or self._is_header(cells):
            return None
        if len(filled) == 1 and _REMARK.fullmatch(filled[0]) and not re.match(r"\d", filled[0]):
            self._remarks.append(number)
            return None
        self._is_empty = False
        return Row(self, number, cells)

    def note(self, problem: Problem) -> None:
        """Raises `BadFileError` once there are enough problems to show."""
        self._problems.append(problem)
        if len(self._problems) >= MOST_PROBLEMS:
            self._raise_problems()

    def finish(self) -> None:
        """Raises `BadFileError` if a problem was noted, or no row held data."""
        if self._is_empty and not self._problems:
            self.note(Problem(_("The table has a header and no rows.")))
        self._raise_problems()

    @property
    def warnings(self) -> list[str]:
        """What was passed over."""
        found = list(self._grid.warnings)
        used = self.positions.values()
        if unused := [shown(text) for at, text in enumerate(self.header) if text.strip() and at not in used]:
            found.append(_("Columns that were not used: %s.") % "; ".join(unused[:20]))
        if self.numbers.is_dot_assumed and self._grid.delimiter == ";":
            found.append(
                _("Dots were read as decimal marks: 1.234 is a little over one, not over a thousand.")
            )
        if self._remarks:
            found.append(_("Rows passed over as remarks: %s.") % ", ".join(map(str, self._remarks[:20])))
        if self._first_short_row:
            found.append(
                _("Row %d is the first that is shorter than the header. Absent cells were read as empty.")
                % self._first_short_row
            )
        return found

    def _raise_problems(self) -> None:
        if self._problems:
            raise BadFileError(self.name, self._problems)

    def _place_columns(self) -> None:
        title = self.place.title
        chosen = {column: [at] for column, at in self.place.chosen.items()}
        for column, positions in (self._layout.match(self.header) | chosen).items():
            exact = [at for at in positions if self.header[at].strip().lower() == column.name]
            at, *others = exact or positions
            self.positions[column] = at
            try:
                self.shifts[column] = column.shift(self.header[at], title)
            except UnreadableError as error:
                self.note(Problem(str(error), self._header_row, self.header[at]))
            if others:
                cause = _("The column “%s” means the same. Keep one of them.") % shown(self.header[others[0]])
                self.note(Problem(cause, self._header_row, self.header[at]))
        if self._grid.height - self._header_row > self._layout.most_rows + 1:
            self.note(Problem(_("The table has more than %d rows. Split it.") % self._layout.most_rows))
        self._raise_problems()

    def _fit(self, number: int, cells: Cells, named: int) -> bool:
        """Gives the row the header's width, unless that would drop a value."""
        count, width = len(cells), len(self.header)
        spills = any(cell.strip() for cell in cells[named:])
        is_short = count < named and sum(bool(cell.strip()) for cell in cells) > 1
        cells[:] = (cells + [""] * width)[:width]
        if (spills or is_short) and not self._is_total(cells, cells):
            if is_short:
                self._first_short_row = self._first_short_row or number
            elif not cells[0].startswith("#"):
                cause = _(
                    "The row has %(count)d cells and the header %(named)d. "
                    "A value with the delimiter in it, such as a decimal comma, needs quotes."
                )
                self.note(Problem(cause % {"count": count, "named": named}, number))
                return False
        return True

    def _is_total(self, cells: Cells, filled: list[str]) -> bool:
        keys = [cells[self.positions[each]].strip() for each in self._layout.keys if each in self.positions]
        return any(TOTAL.fullmatch(text) for text in (keys if any(keys) else filled))

    def _is_header(self, cells: Cells) -> bool:
        return all(cells[at].lstrip("\ufeff") == self.header[at] for at in self.positions.values())

    def _cells_of(self, is_wanted: Callable[[Column], bool]) -> Iterator[str]:
        positions = [at for column, at in self.positions.items() if is_wanted(column)]
        with suppress(csv.Error):
            for cells in self._grid.rows(self._header_row):
                yield from (cells[at] for at in positions if at < len(cells))
