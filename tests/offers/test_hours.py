from datetime import UTC, date, datetime

import pytest

from offers.hours import Month, NoSuchHourError, hours_in_day, local_date
from tests.offers import reference

MARCH, OCTOBER = Month(2026, 3), Month(2026, 10)


def test_the_clock_changes_shorten_march_and_lengthen_october():
    assert [Month(2026, number).hours for number in (1, 2, 3, 4, 10)] == [744, 672, 743, 720, 745]
    assert (hours_in_day(date(2026, 3, 29)), hours_in_day(date(2026, 10, 25))) == (23, 25)


@pytest.mark.parametrize("month", [MARCH, OCTOBER, Month(2028, 2), Month(2024, 3), Month(2026, 12)], ids=str)
def test_every_hour_is_found_where_the_clock_has_it(month):
    located = [month.locate(index) for index in range(month.hours)]
    assert [month.index(*place) for place in located] == list(range(month.hours))
    walked = [(day, hour) for (day, _), hour in zip(located, month.clock_hours, strict=True)]
    assert walked == reference.clock(month.year, month.number)


def test_the_repeated_autumn_hour_is_two_hours():
    fourth, fifth = (OCTOBER.index(date(2026, 10, 25), hour) for hour in (4, 5))
    assert OCTOBER.clock_hours[fourth] == OCTOBER.clock_hours[fifth] == 3
    assert [OCTOBER.starts_at(index).hour for index in (fourth, fifth)] == [0, 1]


@pytest.mark.parametrize(
    ("day", "hour"),
    [(date(2026, 3, 29), 24), (date(2026, 3, 1), 25), (date(2026, 3, 1), 0), (date(2026, 4, 1), 1)],
)
def test_an_hour_that_the_month_lacks_is_refused(day, hour):
    with pytest.raises(NoSuchHourError, match=f"{day} has no hour {hour}"):
        MARCH.index(day, hour)


@pytest.mark.parametrize(
    ("first", "last", "hours"),
    [
        (None, None, 743),
        (date.min, date.max, 743),
        (date(2026, 3, 29), date(2026, 3, 29), 23),
        (date(2026, 3, 30), None, 48),
        (None, date(2026, 2, 28), 0),
        (date(2026, 4, 1), None, 0),
        (date(2026, 3, 10), date(2026, 3, 5), 0),
    ],
)
def test_a_stretch_of_days_is_cut_to_the_month(first, last, hours):
    assert MARCH.mask(first, last).sum() == hours


def test_months_count_across_years():
    assert [str(month) for month in (MARCH - 4).through(MARCH - 2)] == ["2025-11", "2025-12", "2026-01"]
    assert MARCH.through(MARCH - 1) == []
    assert Month.parse(" 2026-02 ").day(31) == date(2026, 2, 28)


@pytest.mark.parametrize("text", ["2026-13", "2026-3", "03.2026", "0026-03", ""])
def test_what_is_not_a_month_is_refused(text):
    with pytest.raises(ValueError, match="is not a month"):
        Month.parse(text)


def test_the_kyiv_date_turns_before_the_utc_one():
    assert local_date(datetime(2026, 3, 31, 21, tzinfo=UTC)) == date(2026, 4, 1)
