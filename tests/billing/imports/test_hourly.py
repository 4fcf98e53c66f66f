from datetime import date

import pytest

from billing.core.changes import Changes
from billing.market.queries import price_months
from billing.metering.models import HourlySeries
from billing.metering.queries import hourly_series
from offers.hours import MISSING, Month, hours_in_day
from tests import builders

MARCH, OCTOBER = Month(2026, 3), Month(2026, 10)
METER = "eic,date,hour,import_kwh,export_kwh"
PRICES = "date,hour,price"
ONE, TWO = builders.eic(1), builders.eic(2)


def stored(eic=ONE, hours=3):
    return hourly_series().get(eic=eic).channels[:, :hours].tolist()


def hours_of(month):
    return [(day, hour) for day in month.days for hour in range(1, hours_in_day(day) + 1)]


@pytest.mark.parametrize("month", [MARCH, OCTOBER])
@pytest.mark.parametrize("mark", ".,")
def test_every_hour_of_a_month_with_a_clock_change_lands_in_its_place(load, month, mark):
    rows = [
        f"{eic};{day};{hour};{index}{mark}125;0{mark}5"
        for eic in (ONE, TWO)
        for index, (day, hour) in enumerate(hours_of(month))
    ]
    report = load("meter", METER.replace(",", ";"), *reversed(rows))
    expected = [[index * 1000 + 125 for index in range(month.hours)], [500] * month.hours]
    assert stored(ONE, None) == stored(TWO, None) == expected
    assert report.changes == Changes(added=2)
    assert [warning[:15] for warning in report.warnings] == ["No contract has"] * 2


def two_days(eic):
    return [f"{eic},{day},{hour},{index},0.5" for index, (day, hour) in enumerate(hours_of(MARCH)[:48])]


@pytest.mark.parametrize(
    ("alter", "changed"),
    [
        (lambda rows: rows, {}),
        (lambda rows: [*rows[:20], rows[21], rows[20], *rows[22:]], {}),
        (lambda rows: [rows[0], *rows[25:], *rows[1:25]], {}),
        (lambda rows: [*rows, *rows], {}),
        (lambda rows: [*rows[:20], *rows[21:]], {20: MISSING}),
        (lambda rows: [row.replace(",20,0.5", ",NA,0.5") for row in rows], {20: MISSING}),
        (lambda rows: [row.replace(",20,0.5", ",1 020,0.5") for row in rows], {20: 1_020_000}),
    ],
    ids=["in order", "swapped", "later day first", "repeated", "a row short", "a gap", "a spaced number"],
)
def test_a_later_site_s_hours_are_not_taken_to_be_as_the_first_one_s(load, alter, changed):
    load("meter", METER, *two_days(ONE), *alter(two_days(TWO)))
    assert stored(TWO, 48)[0] == [changed.get(index, index * 1000) for index in range(48)]


def test_a_site_that_comes_again_with_another_value_is_refused(refusal):
    again = [row.replace(",20,0.5", ",21,0.5") for row in two_days(ONE)]
    assert "Row 118" in refusal("meter", METER, *two_days(ONE), *two_days(TWO), *again)


def test_a_partial_file_merges_and_an_empty_cell_erases_nothing(load):
    first = (METER, f"{ONE},2026-03-01,1,1,2", f"{ONE},2026-03-01,2,3,4")
    load("meter", *first)
    assert load("meter", *first).changes == Changes(unchanged=1)
    report = load("meter", METER, f"{ONE},2026-03-01,1,NA,0", f"{ONE},2026-03-01,3,5,")
    assert report.changes == Changes(changed=1)
    assert stored() == [[1000, 3000, 5000], [0, 4000, MISSING]]
    assert "no value: 741; the first is hour 3" in report.warnings[-1]
    assert HourlySeries.objects.count() == 2


def test_a_dry_run_reports_and_stores_nothing(load):
    assert load("meter", METER, f"{ONE},2026-03-01,1,1,2", dry_run=True).changes == Changes(added=1)
    assert not HourlySeries.objects.exists()


def test_finer_values_round_half_to_even_and_carry_in_the_order_of_hours(load):
    rows = [f"{ONE},2026-03-01,{hour},0.0005,0.0014" for hour in (4, 2, 3, 1)]
    assert "rounded" in load("meter", METER, *rows).warnings[1]
    assert stored(hours=4) == [[0, 1, 0, 1], [1, 2, 1, 2]]


def test_ukrainian_headers_name_the_channels_and_their_units(load):
    rows = [f"{eic.lower()};01.03.2026;1;0,001234;2" for eic in (ONE, TWO)]
    load("meter", "ЕІС-код;Дата;Година;A-, МВт·год;А+ (кВт·год)", *rows)
    assert stored(ONE, 1) == stored(TWO, 1) == [[2000], [1234]]


def test_a_forecast_may_give_one_channel(load):
    eic = builders.contract().sites.get().eic
    rows = [f"{eic},{day.day},{hour},2" for day, hour in hours_of(MARCH)]
    assert load("forecast", "eic,date,hour,export_kwh", *rows, month=MARCH).warnings == []
    assert stored(eic, 1) == [[MISSING], [2000]]
    assert hourly_series().get().kind == "forecast"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"{ONE},2026-03-01,1,1,3", "column “export_kwh”, value “3”: An earlier row gives 2 for hour 1"),
        (f"{ONE},2026-03-29,24,0,0", "has 23 hours"),
        (f"{ONE},2026-03-02,25,1,", "has 24 hours"),
        (f"{ONE},2026-03-01,0,1,1", "count from 0"),
        (f"{ONE},2026-03-01,01:00,1,1", "hour’s number"),
        (f"{ONE},2026-04-01,1,1,1", "outside the month being imported, March 2026"),
        (f"{ONE},2026-03-01,2,-1,1", "negative"),
        (f"{ONE},2026-03-01,2,3000000,1", "too large"),
        ("62Z000000000001C,2026-03-01,1,1,1", "check character"),
    ],
)
def test_one_bad_row_stops_the_whole_file(refusal, row, cause):
    message = refusal("meter", METER, f"{ONE},2026-03-01,1,1,2", f"{TWO},2026-03-01,2,1,2", row, month=MARCH)
    assert "Row 4" in message
    assert cause in message
    assert not HourlySeries.objects.exists()


def test_a_repeated_row_and_a_total_row_do_no_harm(load):
    load("meter", METER, *[f"{ONE},2026-03-01,1,1,2"] * 2, f"{ONE},2026-03-01,Разом,2,4")
    assert stored(hours=2) == [[1000, MISSING], [2000, MISSING]]


def test_a_zero_price_is_a_value_and_unusual_prices_only_warn(load):
    rows = ("2026-03-01,1,0", "2026-03-01,2,15000.01", "2026-03-01,3,-5", "2026-03-29,24,NA")
    assert "outside 10–15,000 UAH/MWh: 3; the first is 0.00" in load("prices", PRICES, *rows).warnings[0]
    assert price_months().get().prices[:4].tolist() == [0, 1_500_001, -500, MISSING]


def test_prices_per_kwh_are_converted_and_parts_of_a_kopeck_refused(load, refusal):
    load("prices", "Дата;Година;Ціна, грн/кВт·год без ПДВ", "01.03.2026;1;5,60012")
    assert price_months().get().prices[0] == 560_012
    assert "too precise" in refusal("prices", PRICES, "2026-03-01,1,5600.123")


def test_24_values_on_the_25_hour_day_are_pointed_out(load):
    rows = [f"{date(2026, 10, 25)},{hour},100" for hour in range(1, 25)]
    assert "25 hours and 24 values" in load("prices", PRICES, *rows).warnings[0]
