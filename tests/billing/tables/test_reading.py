import csv
import io
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from billing.tables import finding, reading, workbooks
from billing.tables.columns import Column, Layout, Quantity
from billing.tables.problems import BadFileError
from billing.tables.rows import words
from billing.tables.writing import write_xlsx

pytestmark = pytest.mark.usefixtures("english")

CODE = Column("code", "код")
DAY = Column("date", "дата", is_date=True)
KWH = Column("kwh", "обсяг", Quantity.KWH)
LAYOUT = Layout((CODE, DAY, KWH), keys=(DAY,))
HEADER = "code;date;kwh\n"
FIRST = date(2026, 3, 1)


def read(content, layout=LAYOUT):
    table = reading.Table(
        "file", io.BytesIO(content.encode() if isinstance(content, str) else content), layout
    )
    rows = []
    for row in table:
        with row:
            kwh = row.read(KWH, row.figure(KWH, places=3, most=10**9))
            rows.append((row.read(CODE, words(40)), row.day(DAY), kwh))
    table.finish()
    return rows, table.warnings


def refusal(content, layout=LAYOUT):
    with pytest.raises(BadFileError) as raised:
        read(content, layout)
    return str(raised.value)


def numbers(*cells):
    return HEADER + "".join(f"a;2026-03-01;{cell}\n" for cell in cells)


@given(
    rows=st.lists(
        st.tuples(
            st.from_regex(r'[A-ZЇҐ][a-zієї,;"’]{0,8}', fullmatch=True),
            st.dates(date(2000, 1, 1), date(2099, 1, 1)),
            st.decimals(0, 10**8, places=3),
        ),
        max_size=5,
    ),
    form=st.data(),
)
def test_a_table_in_any_form_reads_back_the_same(rows, form):
    def any_of(*options):
        return form.draw(st.sampled_from(options))

    # This row shows which mark is the decimal one, and that the day comes first.
    rows.append(("Z", date(2026, 3, 29), Decimal("0.5")))
    is_workbook, mark, space = any_of(False, True), any_of(".", ","), any_of("", " ", "\u00a0")
    unit, shift = any_of(("kwh", 0), ("Обсяг, кВт·год", 0), ("обсяг (МВт*год)", -3))
    pattern = any_of("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%d.%m.%y", "%d.%m.%Y 00:00")
    case = any_of(str, str.upper, str.lower)
    grid = [[case(name) for name in (any_of("code", "Код"), any_of(" date", "Дата"), unit, "Примітка")]]
    for code, day, kwh in rows:
        figure = f"{kwh.scaleb(shift):,f}".replace(",", space).replace(".", mark)
        grid.append([code, day.strftime(pattern), figure, "?"])
        grid += any_of([], [[""] * 4])
    if is_workbook and any_of(False, True):
        grid[1:] = [[code, day, kwh.scaleb(shift), None] for code, day, kwh in rows]
    grid += any_of([], [["Разом:", "", "7", ""]])
    order = form.draw(st.permutations(range(4)))
    grid = any_of([], [["Звіт за місяць"], []]) + [[cells[at] for at in order] for cells in grid]
    if is_workbook:
        content = write_xlsx({"Титул": (["Звіт"], []), "Дані": (grid[0], grid[1:]), "Пусто": ([], [])})
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=any_of(*",;\t"), lineterminator=any_of("\n", "\r\n", "\r")).writerows(grid)
        content = text.getvalue().encode(any_of("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"))
    assert read(content)[0] == rows


def test_a_workbook_in_the_old_format_is_read():
    assert read(Path(__file__).with_name("old-format.xls").read_bytes())[0] == [("A1", FIRST, 1234)]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["1,234", "0,5"], "1.234"),
        (["1,234", "2,000.5"], "1234"),
        (["1.234", "2.000,5"], "1234"),
        (["1 234,5"], "1234.5"),
        (["1,5E+03"], "1500"),
        (["0.30000000000000004"], "0.3"),
    ],
)
def test_the_other_numbers_show_what_a_mark_means(cells, first):
    assert read(numbers(*cells))[0][0][2] == Decimal(first)


def test_a_dot_that_could_mark_thousands_is_pointed_out():
    rows, warnings = read(numbers("1.234"))
    assert rows[0][2] == Decimal("1.234")
    assert "decimal marks" in warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (numbers("1,234"), "Row 2, column “kwh”, value “1,234”: “,” may mark decimals or thousands"),
        (numbers("1,234", "0.5"), "Write 1,2340 or 1234"),
        (numbers("1.234", "0,5"), "“.” may mark"),
        (numbers("1,234", "0,5", "2,000.5"), "both for decimals and for thousands"),
        *((numbers(cell), "not a number") for cell in ("NaN", "inf", "1 2", "1_0", "1,2,3", "#DIV/0!", "²")),
        (numbers("-1"), "negative"),
        (numbers("1e999"), "too large"),
        (numbers("0.0001"), "too precise"),
        (HEADER + "a;01/02/2026;1", "day or the month comes first"),
        (HEADER + "a;13/02/2026;1\na;02/13/2026;1", "day or the month comes first"),
        (HEADER + "a;30.02.2026;1", "no such date"),
        (HEADER + "a;2026-03-01 13:00;1", "no time of day"),
        (HEADER + "Разом ТОВ;2026-03-01;", "A value is needed"),
        (HEADER + "????;2026-03-01;1", "damaged characters"),
        (HEADER + '"a;2026-03-01;1\nb;2026-03-01;1\n', "Row 2: A quotation mark"),
        ("code,date,kwh\na,2026-03-01,1,5", "4 cells and the header 3"),
        ("code,date,kwh,\na,2026-03-01,1,5", "4 cells and the header 3"),
        ("code;date;Обсяг, кВт\na;2026-03-01;1", "names power"),
        ("code;date;Обсяг, грн\na;2026-03-01;1", "lacks these columns: kwh"),
        ("Звіт, МВт·год\ncode;date;Обсяг\na;2026-03-01;1", "title names a unit"),
        ("code;date;kwh;kwh\na;2026-03-01;1;2", "means the same"),
        ("a;2026-03-01;1", "No header row"),
        (HEADER, "no rows"),
        ("", "empty"),
        (
            (HEADER + "Сонце;2026-03-01;1\n").encode() + "Ніч;2026-03-01;1".encode("cp1251"),
            "Line 3 is damaged",
        ),
        ((HEADER + "Прикладна;2026-03-01;1").encode("koi8-u"), "Windows-1251"),
        ((HEADER + "Прикладна;2026-03-01;1").encode("cp866"), "Windows-1251"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    "text", ["46082", "20260301", "1 березня 2026 р.", "01-Mar-26", "2026-03-01T00:00:00"]
)
def test_a_date_may_be_written_as_programs_write_it(text):
    assert read(f"{HEADER}a;{text};1")[0][0][1] == FIRST


def test_the_first_twenty_problems_come_at_once():
    lines = refusal(numbers(*["x"] * 30)).splitlines()
    assert len(lines) == 22
    assert lines[20].strip() == "Row 21, column “kwh”, value “x”: This is not a number."


def test_what_was_passed_over_is_told():
    rows, warnings = read("code;date;kwh;note\na;2026-03-01;1\ncode;date;kwh;note\nСклав оператор зміни\n")
    assert rows == [("a", FIRST, 1)]
    assert warnings[:2] == ["Columns that were not used: note.", "Rows passed over as remarks: 4."]
    assert "Row 2 is the first that is shorter" in warnings[2]


def workbook(cells):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for place, row in cells.items():
            sheet.write_row(place, row)
    return content.getvalue()


def test_a_row_of_a_sheet_has_the_number_that_the_spreadsheet_shows():
    assert "Row 6, column “kwh”" in refusal(workbook({"C4": ["code", "date", "kwh"], "C6": ["a", 46082, -1]}))


def test_two_sheets_with_the_table_are_not_chosen_between():
    sheet = (["code", "date", "kwh"], [["a", FIRST, 1]])
    assert "Several sheets have these columns: new, old" in refusal(write_xlsx({"new": sheet, "old": sheet}))


def test_files_past_the_limits_are_refused(monkeypatch):
    assert "far outside" in refusal(workbook({"A1": ["code", "date", "kwh"], "XFD1000000": ["stray"]}))
    assert "more than 2 rows" in refusal(numbers(1, 2, 3), Layout(LAYOUT.required, most_rows=2))
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_MEGABYTES", 0)
    assert "unpacks" in refusal(workbook({}))
    monkeypatch.setattr(finding, "MOST_MEGABYTES", 0)
    assert "larger than" in refusal(numbers(1))
