import csv
import io
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from python_calamine import CalamineError, CalamineWorkbook

from billing.core.changes import Changes
from billing.imports import QuestionsError, import_file
from billing.imports.models import ImportRecord, MeterCode
from billing.imports.records import open_original
from billing.market.queries import price_months, rates
from billing.metering.queries import hourly_series
from offers.hours import MISSING, Month, hours_in_day
from tests import builders
from tests.file_builders import workbook

MARCH, OCTOBER = Month(2026, 3), Month(2026, 10)
SPRING, AUTUMN = date(2026, 3, 29), date(2026, 10, 25)
ONE = builders.eic(1)
METER = "eic,date,hour,import_kwh,export_kwh"


def bring(kind, name, data, **options):
    return import_file(kind=kind, name=name, stream=io.BytesIO(data), **options)


@pytest.fixture
def asked(load):
    def run(*arguments, **options):
        with pytest.raises(QuestionsError) as raised:
            load(*arguments, **options)
        return {question.key: question for question in raised.value.questions}

    return run


def taken(day, channel=0):
    month = Month.of(day)
    return hourly_series().get(eic=ONE, month=month).channels[channel, month.span(day, day)].tolist()


def line(*cells):
    return ";".join(map(str, cells))


def operator_rows(month, title):
    days = [
        [day.day, *(day.day * 100 + hour + 0.5 for hour in range(hours_in_day(day)))] for day in month.days
    ]
    return [[title], ["", *range(1, 26 if month == OCTOBER else 25)], ["Числа", *["грн/МВт.год"] * 24], *days]


def operator_prices(month):
    return [day.day * 10_000 + hour * 100 + 50 for day in month.days for hour in range(hours_in_day(day))]


@pytest.mark.parametrize("month", [MARCH, OCTOBER])
@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_the_operators_month_file_gives_its_first_sheet(db, month, form):
    intraday = [["Ціна"], ["", *range(1, 25)], [1, *[7] * 24]]
    data = workbook({"Ціна_РДН": operator_rows(month, "Погодинні ціни"), "Ціна_ВДР": intraday}, form)
    bring("prices", f"price_DAM_IDM_{month.number:02}.2026.{form}", data)
    assert price_months().get(month=month).prices.tolist() == operator_prices(month)


def test_an_xls_that_the_usual_reader_refuses_is_read_by_the_other(db):
    data = workbook({"Ціна_РДН": operator_rows(MARCH, "Ціни за березень 2026")}, "xls")
    # A table of merged ranges that claims more than it holds, in place of the sheet's print mode.
    data = data.replace(b"\x2a\x00\x02\x00\x00\x00", b"\xe5\x00\x02\x00\x09\x00")
    with pytest.raises(BaseException, match=r"\w") as raised:
        CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0)
    assert isinstance(raised.value, CalamineError) or raised.typename == "PanicException"
    bring("prices", "prices.xls", data)
    assert price_months().get().prices.tolist() == operator_prices(MARCH)


def test_the_month_of_numbered_days_is_never_guessed(load, asked, refusal):
    undated = [line(*row) for row in operator_rows(MARCH, "Ціни")]
    assert asked("prices", *undated)["month"].pattern == "YYYY-MM"
    assert "YYYY-MM" in asked("prices", *undated, answers={"month": "soon"})["month"].fault
    assert list(asked("prices", "за 04.2026", *undated, month=MARCH)["month"].choices) == [
        "2026-03",
        "2026-04",
    ]
    assert "intraday" in refusal("prices", "Ціна ВДР", *undated, month=MARCH)
    load("prices", *undated, answers={"month": "2026-03"})
    assert price_months().get().prices.tolist() == operator_prices(MARCH)


def test_the_day_file_needs_a_date_and_goes_by_order(load, asked, refusal):
    rows = ["Година;Ціна, грн/МВт.год;Обсяг продажу, МВт.год"]
    rows += [f"{hour:02}:00;5 6{hour:02},00;3 000,1" for hour in range(1, 26)]
    assert list(asked("prices", *rows)) == ["date"]
    assert "has 24 hours, and the file has 25" in refusal("prices", *rows, answers={"date": "24.10.2026"})
    load("prices", *rows, answers={"date": "25.10.2026"})
    assert price_months().get().prices[OCTOBER.span(AUTUMN, AUTUMN)].tolist() == list(
        range(560_100, 562_600, 100)
    )


def imbalance_rows(month):
    rows = [
        ["НЕК «Укренерго»"],
        [],
        ["Дата", "Час", "IMSP", "Ціна за позитивний небаланс", "Ціна за негативний небаланс"],
    ]
    for index, clock in enumerate(month.clock_hours.tolist()):
        day = "" if clock else month.locate(index)[0]
        rows.append([day, f"{clock:02}:00 - {(clock + 1) % 24:02}:00", 1, index, 5000.01])
    return rows


@pytest.mark.parametrize(("month", "mean"), [(MARCH, 371), (OCTOBER, 372)])
def test_a_whole_month_of_imbalance_prices_becomes_two_plain_means(db, english, month, mean):
    report = bring("imbalance", "a.xlsx", workbook({"Ціни": imbalance_rows(month)}))
    stored = {(rate.kind, rate.starts_on): rate.value for rate in rates()}
    assert stored == {
        ("imbalance_positive", month.first_day): mean,
        ("imbalance_negative", month.first_day): Decimal("5000.01"),
    }
    assert "plain mean" in report.warnings[-1]


def test_part_of_a_month_of_imbalance_prices_stores_no_rate(db, english):
    report = bring("imbalance", "a.xlsx", workbook({"Ціни": imbalance_rows(MARCH)[:-2]}))
    assert "no value: 2; the first is hour 23" in report.warnings[-1]
    assert not rates().exists()


SHEET = (f"{ONE}, відбір, кВт·год", line("Дата", "Разом", *range(1, 25)))


def test_a_sheets_totals_are_checked(load, refusal):
    days = line("01.03.2026", 36, *["1,5"] * 24), line("02.03.2026", 48, *[2] * 24)
    assert "total is 47, but the values add up to 48" in refusal(
        "meter", *SHEET, line("02.03.2026", 47, *[2] * 24)
    )
    assert "Row 5, column “24”" in refusal("meter", *SHEET, *days, line("Разом", 84, *["3,5"] * 23, 4))
    load("meter", *SHEET, *days, line("Разом", 84, *["3,5"] * 24))
    assert taken(date(2026, 3, 1)) == [1500] * 24


def test_a_sheet_that_says_nothing_of_itself_is_asked_about(load, asked):
    rows = line("Дата", *range(1, 25)), line("01.03.2026", *[2] * 24)
    assert list(asked("meter", *rows)) == ["channel", "site", "unit"]
    load("meter", *rows, answers={"channel": "export", "site": ONE.lower(), "unit": "Wh"})
    assert taken(date(2026, 3, 1), 1) == [2] * 24


@pytest.mark.parametrize(("answer", "gap"), [("order", 24), ("clock", 4)])
def test_24_values_on_the_25_hour_day_are_asked_about(load, asked, answer, gap):
    rows = *SHEET, line(AUTUMN, "", *range(24))
    assert list(asked("meter", *rows)) == ["hours.2026-10-25"]
    load("meter", *rows, answers={"hours.2026-10-25": answer})
    expected = list(range(0, 24_000, 1000))
    assert taken(AUTUMN) == [*expected[:gap], MISSING, *expected[gap:]]


def test_the_spare_hour_of_the_23_hour_day_may_hold_only_a_zero(load, refusal):
    rows = *SHEET, line(SPRING, "", 1, 1, 1, 0, *[2] * 20)
    assert "has 23 hours" in refusal("meter", *rows, answers={"hours.2026-03-29": "order"})
    load("meter", *rows, answers={"hours.2026-03-29": "clock"})
    assert taken(SPRING) == [1000] * 3 + [2000] * 20


def maket(form, day, *lines):
    return f"((//{form}:{day}:0123:++", *lines, "==))"


def test_a_makets_codes_are_asked_about_once(load, asked):
    first = maket(30817, "0301", "(51):36:" + "1,5:" * 24, "(53):0:" + "0:" * 24)
    assert list(asked("meter", *first)) == [
        "year",
        "channel.0123.51",
        "site.0123.51",
        "channel.0123.53",
        "site.0123.53",
    ]
    answers = {"year": "2026", "channel.0123.51": "import", "site.0123.51": ONE, "channel.0123.53": "skip"}
    load("meter", *first, answers=answers, dry_run=True)
    assert not MeterCode.objects.exists()
    load("meter", *first, answers=answers)
    report = load("meter", *maket(30917, "260302", "(51):11.75:" + "0.25:" * 47 + ":"))
    assert taken(date(2026, 3, 1)) == [1500] * 24
    assert taken(date(2026, 3, 2)) == [500] * 23 + [MISSING]
    assert "lacks some of its intervals" in report.warnings[0]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (
            maket(30817, "0301", "(51):25:" + "1:" * 24),
            "Row 2: (51) The total is 25, but the values add up to 24",
        ),
        (maket(30817, "0301", "(51):20:" + "1:" * 20), "has 20 values"),
        (maket(30817, "0301", "(51):24:" + "x:" * 24), "not a number"),
        (maket(30817, "0231", "(51):24:" + "1:" * 24), "no such date"),
        (maket(30817, "0401", "(51):24:" + "1:" * 24), "outside the month"),
        (maket(30817, "0301", "(51):24:" + "1:" * 24)[:-1], "cut short"),
        (maket(30900, "0301", "(51):1:1:"), "must open as"),
    ],
)
def test_a_bad_maket_names_its_fault(refusal, lines, cause):
    MeterCode.objects.create(sender="0123", code="51", channel="import", eic=ONE)
    assert cause in refusal("meter", *lines, month=MARCH)


def test_quarter_hours_of_power_are_summed_and_then_rounded_with_a_carry(load, asked):
    stamps = [datetime.fromisoformat("2026-03-01") + timedelta(minutes=15 * step) for step in range(1, 17)]
    rows = ["Timestamp,Supply_kW,Note", *(f"{stamp},0.0005," for stamp in stamps)]
    assert list(asked("meter", *rows)) == ["import", "export", "site"]
    answers = {"import": "Supply_kW", "export": "zero", "site": ONE}
    assert list(asked("meter", *rows, answers=answers)) == ["stamp", "zone", "unit"]
    load("meter", *rows, answers=answers | {"stamp": "end", "zone": "Europe/Kyiv", "unit": "kw"})
    assert taken(date(2026, 3, 1))[:5] == [0, 1, 0, 1, MISSING]
    assert taken(date(2026, 3, 1), 1)[:5] == [0, 0, 0, 0, MISSING]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["2026-03-29 03:00,1,1"], "never show"),
        (["2026-03-01 03:00,1,1", "2026-03-01 03:00,2,1"], "An earlier row gives 1"),
        (["2026-03-01 03:00,1,1", "2026-03-01 03:10,1,1"], "15, 30 or 60"),
        (["2026-03-01 00:00,1,1", "2026-03-02 00:00,1,1"], "a row a day"),
        (["2026-03-01 03:00,1,1", "soon,1,1"], "Row 3, column “start”"),
    ],
)
def test_times_that_cannot_be_are_refused(refusal, rows, cause):
    assert cause in refusal(
        "meter", "start,import_kwh,export_kwh", *rows, answers={"site": ONE, "zone": "Europe/Kyiv"}
    )


@pytest.mark.parametrize(
    ("row", "answers", "day", "wh"),
    [
        ("01.03.2026;1;23.417;0", {"dot": "decimal"}, date(2026, 3, 1), 23_417),
        ("01.03.2026;1;23.417;0", {"dot": "thousands"}, date(2026, 3, 1), 23_417_000),
        ("01.03.2026;1;23,417;0", {"comma": "decimal"}, date(2026, 3, 1), 23_417),
        ("01/03/2026;1;2;0", {"date_order": "day"}, date(2026, 3, 1), 2000),
        ("01/03/2026;1;2;0", {"date_order": "month"}, date(2026, 1, 3), 2000),
    ],
)
def test_a_number_or_date_with_two_meanings_is_asked_about(load, asked, row, answers, day, wh):
    rows = METER.replace(",", ";"), f"{ONE};{row}"
    assert list(asked("meter", *rows)) == list(answers)
    load("meter", *rows, answers=answers)
    assert taken(day)[0] == wh


def test_gaps_outside_a_sites_term_are_not_reported(load):
    eic = builders.contract(starts_on=MARCH.last_day).sites.get().eic
    rows = [f"{eic},2026-03-31,{hour},1,0" for hour in range(1, 25)]
    assert "no value: 1;" in load("meter", METER, *rows[:-1]).warnings[0]
    assert load("meter", METER, rows[-1]).warnings == []


def test_a_report_tells_old_from_new_and_names_closed_months(load):
    contract = builders.contract()
    builders.settled(contract)
    report = load("meter", METER, f"{contract.sites.get().eic},2026-03-02,2,7,0", dry_run=True)
    assert "01:00–02:00, Import, kWh: 1.000 → 7.000" in report.differences[0]
    assert (report.closed_months, report.record_id) == (["2026-03"], None)
    assert load("meter", METER, f"{builders.eic(999)},2026-03-02,2,7,0").closed_months == []
    assert load("prices", "date,hour,price", "2026-03-01,1,77").closed_months == ["2026-03"]
    assert load("rates", "kind,from,value", "transmission,2026-02-01,700").closed_months == ["2026-03"]
    assert load("rates", "kind,from,value", "transmission,2026-04-01,800").closed_months == []


def test_an_import_keeps_its_file_and_answers_once(load):
    rows = "date;hour;price", "01/03/2026;1;77"
    first = load("prices", *rows, answers={"date_order": "day", "unit": "kw"})
    again = load("prices", *rows, answers={"date_order": "day"})
    record = ImportRecord.objects.get()
    assert (first.record_id, again.record_id, again.changes) == (record.pk, record.pk, Changes(unchanged=1))
    assert record.answers == {"date_order": "day"}
    assert record.report["warnings"][-1] == "Answers that were not needed: unit."
    with open_original(record) as file:
        assert file.read() == "\n".join(rows).encode()


def rows_of(path: Path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.shared
def test_real_prices_import(db, english, shared):
    expected = Counter()
    for path in (shared / "data/market").glob("dam-*"):
        bring("prices", path.name, path.read_bytes())
        for row in rows_of(path):
            expected[row["date"][:7]] += 0 if row["price"] in ("", "NA") else Decimal(row["price"]) * 100
    assert {str(row.month): row.prices[row.prices != MISSING].sum() for row in price_months()} == expected

    path = shared / "data/market/imbalance-2026-03-26_29.csv"
    report = bring("imbalance", path.name, path.read_bytes())
    assert f"no value: {743 - 95};" in report.warnings[-1]
    assert report.sample[2][1:] == ["5,271.55", "15,225.00"]


@pytest.mark.shared
@pytest.mark.slow
@pytest.mark.parametrize("site", "ABC")
def test_real_quarter_hours_in_swiss_time_import(db, shared, site):
    path = shared / f"data/meter/aew-2019-{site}.csv"
    columns = {"import": "Grid_Supply_kW", "export": "Grid_Feed-In_kW"}
    answers = columns | {"site": ONE, "stamp": "end", "zone": "Europe/Zurich", "unit": "kw"}
    bring("meter", path.name, path.read_bytes(), answers=answers)
    stored = list(hourly_series().order_by("month"))
    assert [row.missing_hours for row in stored] == [1] + [0] * 11
    # The rows follow each other with no break, so their places give their hours without any clock.
    rows = rows_of(path)[1:-3]
    assert datetime(2019, 1, 1, tzinfo=ZoneInfo("Europe/Zurich")).astimezone(UTC) == stored[
        0
    ].month.starts_at(1)
    for channel, column in enumerate(columns.values()):
        quarters = [Decimal(row[column]) * 250 for row in rows]
        exact = [sum(quarters[at : at + 4]) for at in range(0, len(quarters), 4)]
        hours = [wh for row in stored for wh in row.channels[channel].tolist()][1:]
        assert max(abs(wh - each) for wh, each in zip(hours, exact, strict=True)) <= 1
        assert abs(sum(hours) - sum(exact)) <= 6
