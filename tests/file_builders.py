"""Tables saved as files."""

import io
from datetime import date

import xlsxwriter
import xlwt


def workbook(sheets, form="xlsx"):
    """The bytes of a workbook, from each sheet's name and rows."""
    file = io.BytesIO()
    if form == "xlsx":
        book = xlsxwriter.Workbook(file, {"in_memory": True})
        add, dated = book.add_worksheet, book.add_format({"num_format": "dd.mm.yyyy hh:mm"})
    else:
        book = xlwt.Workbook()
        add, dated = book.add_sheet, xlwt.easyxf(num_format_str="dd.mm.yyyy hh:mm")
    for name, rows in sheets.items():
        sheet = add(name)
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                if cell != "":
                    sheet.write(number, at, cell, *[dated] * isinstance(cell, date))
    book.close() if form == "xlsx" else book.save(file)
    return file.getvalue()
