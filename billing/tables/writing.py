"""Tables for spreadsheets and scripts. People's text is never taken for a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING

import xlsxwriter

from offers.hours import KYIV, Month

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

#: Give a figure as `int` or `Decimal`: a `str` is always text, also when it starts with a minus.
Cell = str | int | Decimal | date | Month | None
#: A header and its rows.
Sheet = tuple[Sequence[str], Iterable[Sequence[Cell]]]

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST_COLUMN = 400


def _plain(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        # The csv module quotes only the line break that it writes itself.
        text = cell.replace("\r\n", "\n").replace("\r", "\n")
        return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def write_csv(stream: "SupportsWrite[str]", header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Dot decimals, ISO dates and `\\n`, to a text stream that the caller has opened as UTF-8.

    Text that a spreadsheet would run as a formula gets an apostrophe before it.
    """
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_plain, header))
    writer.writerows(map(_plain, row) for row in rows)


def write_xlsx(sheets: Mapping[str, Sheet]) -> bytes:
    """A workbook with a sheet per title. Figures and dates are real ones; a `Decimal` shows its decimals."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        styles: dict[str, object] = {}

        def style(pattern: str) -> object:
            if pattern not in styles:
                styles[pattern] = book.add_format({"num_format": pattern})
            return styles[pattern]

        for title, (header, rows) in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(header):
                sheet.write_string(0, column, name, bold)
            for number, row in enumerate(rows, 1):
                if number >= sheet.xls_rowmax:
                    raise OverflowError(f"a sheet holds {sheet.xls_rowmax} rows")
                for column, cell in enumerate(row):
                    if isinstance(cell, datetime):
                        local = cell.astimezone(KYIV).replace(tzinfo=None)
                        sheet.write_datetime(number, column, local, style("dd.mm.yyyy hh:mm"))
                    elif isinstance(cell, date):
                        sheet.write_datetime(number, column, cell, style("dd.mm.yyyy"))
                    elif isinstance(cell, Decimal):
                        places = "0" * -int(cell.as_tuple().exponent)
                        sheet.write_number(number, column, cell, style(f"#,##0.{places}".rstrip(".")))
                    elif isinstance(cell, str):
                        sheet.write_string(number, column, cell)
                    elif type(cell) is int:
                        sheet.write_number(number, column, cell)
                    elif cell is not None:
                        sheet.write_string(number, column, _plain(cell))
            sheet.autofit(_WIDEST_COLUMN)
    return content.getvalue()
