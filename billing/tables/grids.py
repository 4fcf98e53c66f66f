"""A file as rows of text, before anything is known about its columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, time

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


def cell_text(cell: object) -> str:
    """A workbook's cell as the text that means the same."""
    if isinstance(cell, float):
        # Excel keeps 15 digits; the rest is binary noise.
        text = f"{cell:.15g}"
        # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
