"""A file as rows of text, before anything is known about its columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

Cells = list[str]


@dataclass(frozen=True)
class Grid:
    """A sheet of a workbook, or a text file split by one delimiter."""

    #: Starts a pass over the rows after the first so many. Passes do not disturb each other.
    rows: Callable[[int], Iterator[Cells]]
    #: The first rows, among which a header is looked for.
    top: list[Cells]
    height: int
    #: Empty for a text file.
    sheet: str = ""
    #: Empty for a sheet.
    delimiter: str = ""
    warnings: list[str] = field(default_factory=list)


#: How far down a header may be.
TOP_ROWS = 50
