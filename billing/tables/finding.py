"""Opens a file as grids, and finds a table's header in them."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import IO

from django.utils.translation import gettext as _

from billing.tables import text_files, workbooks
from billing.tables.columns import Column, Layout
from billing.tables.grids import Cells, Grid
from billing.tables.problems import UnreadableError, shown

MOST_MEGABYTES = 2000


class NoHeaderError(UnreadableError):
    pass


@dataclass(frozen=True)
class Place:
    """Where a table is."""

    grid: Grid
    #: Of the header row, from 1.
    number: int
    #: Columns that are known by something other than their header's words.
    chosen: Mapping[Column, int] = field(default_factory=dict)

    @property
    def header(self) -> Cells:
        return self.grid.top[self.number - 1]

    @property
    def title(self) -> str:
        """All that is written above the header."""
        return " ".join(cell for cells in self.grid.top[: self.number - 1] for cell in cells if cell)

    @property
    def first_rows(self) -> list[Cells]:
        return self.grid.top[self.number :]

    def position(self, column: Column) -> int | None:
        return next((at for at, text in enumerate(self.header) if column.is_headed(text)), None)


def open_grids(stream: IO[bytes], most_rows: int) -> list[Grid]:
    size = stream.seek(0, io.SEEK_END)
    if not size:
        raise UnreadableError(_("The file is empty."))
    stream.seek(0)
    is_workbook = workbooks.is_workbook(stream.read(8))
    limit = workbooks.MOST_MEGABYTES if is_workbook else MOST_MEGABYTES
    if size > limit << 20:
        raise UnreadableError(_("The file is larger than %d MB. Split it.") % limit)
    return workbooks.grids(stream, most_rows) if is_workbook else text_files.grids(stream)


def find_header(grids: list[Grid], layout: Layout) -> Place:
    """Raises `NoHeaderError`, or `UnreadableError` if several sheets have the table."""
    found = []
    fewest = list(layout.required)
    for grid in grids:
        for number, cells in enumerate(grid.top, 1):
            matched = layout.match(cells)
            missing = [column for column in layout.required if column not in matched]
            fewest = min(fewest, missing, key=len)
            if not missing:
                found.append(Place(grid, number))
                break
    if not found:
        if len(fewest) == len(layout.required):
            message = _("No header row was found. It must name these columns: %s.")
        else:
            message = _("The header lacks these columns: %s.")
        raise NoHeaderError(message % ", ".join(column.name for column in fewest))
    if len(found) > 1 and found[0].grid.sheet:
        raise UnreadableError(
            _("Several sheets have these columns: %s. Keep one of them in the file.")
            % ", ".join(shown(each.grid.sheet) for each in found)
        )
    return max(found, key=lambda each: len(layout.match(each.header)))
