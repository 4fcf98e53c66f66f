"""Sheets of xlsx and xls workbooks, with each cell as the text that means the same."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import IO

from django.utils.translation import gettext as _
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from billing.tables import old_workbooks
from billing.tables.grids import TOP_ROWS, Cells, Grid, cell_text
from billing.tables.problems import UnreadableError

MOST_MEGABYTES = 100
MOST_UNPACKED_MEGABYTES = 1000
#: In the rectangle from A1 to the last filled cell, all of which is held in memory.
MOST_CELLS = 30_000_000

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_ROW = re.compile(rb'row [^>]*?\br="(\d{1,9})"[^>]*(?<!/)>')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIP, _COMPOUND))


def grids(stream: IO[bytes], most_rows: int) -> list[Grid]:
    """The visible sheets that hold anything. The limits are lower for a table that may have few rows."""
    try:
        stream.seek(0)
        warnings = _inspect_archive(stream, most_rows) if stream.read(4) == _ZIP else []
        stream.seek(0)
        with CalamineWorkbook.from_filelike(stream) as book:
            sheets = [
                book.get_sheet_by_name(each.name)
                for each in book.sheets_metadata
                if each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible
            ]
    except PasswordError:
        raise UnreadableError(_("The workbook has a password. Save it without one.")) from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        return _read_malformed(stream, error)
    except BaseException as error:
        # The reader's panics derive from BaseException, and their class cannot be imported.
        if type(error).__name__ == "PanicException":
            return _read_malformed(stream, error)
        raise
    return [
        Grid(
            partial(_rows, each),
            list(islice(_rows(each, 0), TOP_ROWS)),
            each.end[0] + 1,
            sheet=each.name,
            warnings=warnings,
        )
        for each in sheets
        if each.end
    ]


def _read_malformed(stream: IO[bytes], error: BaseException) -> list[Grid]:
    stream.seek(0)
    if stream.read(4) == _COMPOUND and (found := old_workbooks.grids(_COMPOUND + stream.read(), MOST_CELLS)):
        return found
    raise _damaged() from error


def _damaged() -> UnreadableError:
    return UnreadableError(_("The file is damaged, or is not an Excel workbook. Save it as xlsx or CSV."))


def _inspect_archive(stream: IO[bytes], most_rows: int) -> list[str]:
    """Refuses what would not fit in memory, and returns warnings."""
    has_errors = False
    megabytes = min(MOST_UNPACKED_MEGABYTES, max(most_rows // 1000, 20))
    cells = min(MOST_CELLS, max(most_rows * 50, 1_000_000))
    with zipfile.ZipFile(stream) as archive:
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise _damaged()
        if sum(member.file_size for member in archive.infolist()) > megabytes << 20:
            raise UnreadableError(_("The workbook unpacks to more than %d MB. Save it as CSV.") % megabytes)
        for member in archive.infolist():
            height, width, tail = 0, 26, b""
            with archive.open(member) as part:
                while chunk := part.read(1 << 20):
                    xml, tail = tail + chunk, chunk[-500:]
                    height = max([height, *map(int, _ROW.findall(xml))])
                    width = max([width, *map(_column_number, set(_FAR_COLUMN.findall(xml)))])
                    has_errors = has_errors or b' t="e"' in xml
            if height * width > cells:
                raise UnreadableError(
                    _("A sheet has filled cells far outside its table. Delete them, or save it as CSV.")
                )
    return [_("Cells with a formula error, such as #N/A, were read as empty.")] if has_errors else []


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _rows(sheet: CalamineSheet, skipped: int) -> Iterator[Cells]:
    return ([cell_text(cell) for cell in row] for row in islice(sheet.iter_rows(), skipped, None))
