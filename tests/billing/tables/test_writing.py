import io
from datetime import date
from decimal import Decimal

from python_calamine import CalamineWorkbook

from billing.tables.writing import write_csv, write_xlsx
from offers.hours import Month

ROW = ["=1+1", " @x", "a,\rb", Decimal("-1.50"), Decimal("1E+3"), -2, date(2026, 3, 1), Month(2026, 3), None]


def test_csv_keeps_text_as_text_and_figures_plain():
    stream = io.StringIO()
    write_csv(stream, ["назва"], [ROW])
    assert stream.getvalue() == "назва\n'=1+1,' @x,\"a,\nb\",-1.50,1000,-2,2026-03-01,2026-03,\n"


def test_a_workbook_has_real_figures_and_dates_and_no_formulas():
    book = CalamineWorkbook.from_filelike(io.BytesIO(write_xlsx({"Рахунки": (list("abcdefghi"), [ROW])})))
    row = book.get_sheet_by_name("Рахунки").to_python()[1]
    assert row[:2] + row[3:] == ["=1+1", " @x", -1.5, 1000, -2, date(2026, 3, 1), "2026-03", ""]
