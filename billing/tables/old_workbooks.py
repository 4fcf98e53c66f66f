"""Sheets of an xls file that is too malformed for the usual reader, as the market operator's are."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import islice

import xlrd

from billing.tables.grids import TOP_ROWS, Cells, Grid, cell_text


def grids(data: bytes, most_cells: int) -> list[Grid] | None:
    """`None` if this reader fails too."""
    try:
        book = xlrd.open_workbook(
            file_contents=data, ignore_workbook_corruption=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:
        # The library meets damage with whatever error its parsing runs into.
        return None
    if any(sheet.nrows * sheet.ncols > most_cells for sheet in book.sheets()):
        return None
    return [
        Grid(
            partial(_rows, book, sheet),
            list(islice(_rows(book, sheet, 0), TOP_ROWS)),
            sheet.nrows,
            sheet=sheet.name,
        )
        for sheet in book.sheets()
        if sheet.nrows and not sheet.visibility
    ]


def _rows(book: xlrd.Book, sheet: xlrd.sheet.Sheet, skipped: int) -> Iterator[Cells]:
    for number in range(skipped, sheet.nrows):
        cells = [_text(cell, book.datemode) for cell in sheet.row(number)]
        yield cells + [""] * (sheet.ncols - len(cells))


def _text(cell: xlrd.sheet.Cell, date_mode: int) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= float(cell.value) < 100_000:
        moment = xlrd.xldate_as_datetime(float(cell.value), 1 if date_mode else 0)
        return "24:00" if cell.value == 1 else cell_text(moment.time() if float(cell.value) < 1 else moment)
    return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell_text(cell.value)
