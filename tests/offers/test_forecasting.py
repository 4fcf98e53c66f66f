from datetime import date

import numpy as np
import pytest

from offers.forecasting import expected, fit, spread
from offers.hours import MISSING, Month
from tests.benchmarks.forecast import back_test
from tests.builders import hourly

FEBRUARY, MARCH, OCTOBER = Month(2026, 2), Month(2026, 3), Month(2026, 10)
SUNNY = [0] * 9 + [1000, 3000, 4000, 4000, 3000, 1000] + [0] * 9


def past(month, taken, given=0):
    return {month: np.stack([hourly(month, taken), hourly(month, given)])}


def day_of(row, day):
    return row[Month.of(day).span(day, day)].tolist()


def test_days_of_23_and_25_hours_follow_the_wall_clock():
    history = past(FEBRUARY, range(24))
    assert day_of(expected(history, MARCH)[0], date(2026, 3, 29)) == [0, 1, 2, *range(4, 24)]
    assert day_of(expected(history, OCTOBER)[0], date(2026, 10, 25)) == [0, 1, 2, 3, *range(3, 24)]


def test_weekends_keep_their_own_shape():
    office = np.repeat([100 if day.weekday() > 4 else 1000 for day in FEBRUARY.days], 24)
    taken = expected(past(FEBRUARY, office), MARCH)[0]
    assert day_of(taken, date(2026, 3, 2))[12] == pytest.approx(1000, abs=10)
    assert day_of(taken, date(2026, 3, 8))[12] == pytest.approx(100, abs=40)


def test_a_gap_is_not_taken_for_zero():
    history = past(FEBRUARY, [500] * 23 + [MISSING], MISSING)
    history[FEBRUARY][:, 100:300] = MISSING
    taken, given = expected(history, MARCH)
    assert (set(taken), set(given)) == ({500}, {0})


def test_the_same_month_of_last_year_weighs_about_as_much_as_recent_weeks():
    taken = expected(past(MARCH - 12, 3000) | past(FEBRUARY, 1000), MARCH)[0]
    assert 1900 < taken.mean() < 2300


def test_solar_export_grows_longer_and_higher_towards_summer():
    day = day_of(expected(past(FEBRUARY, 0, SUNNY), Month(2026, 5))[1], date(2026, 5, 15))
    assert np.flatnonzero(day).tolist() == list(range(8, 18))
    assert day[12] == day[13] > 6000


def test_a_generator_that_runs_at_night_is_not_moved_by_the_sun():
    assert set(expected(past(FEBRUARY, 0, 700), Month(2026, 5))[1]) == {700}


@pytest.mark.parametrize("total", [0, 1, 742, 10**12 + 7])
def test_a_spread_adds_up_exactly_and_leaves_idle_hours_idle(total):
    shape = hourly(MARCH, SUNNY)
    hours = spread(total, shape)
    assert (hours.sum(), hours.min(), hours[shape == 0].sum()) == (total, 0, 0)


@pytest.mark.parametrize(("total", "hours"), [(90, [50, 10, 30, 0]), (40, [50, 1, 3, 0])])
def test_free_hours_take_the_remainder_unless_it_is_overrun(total, hours):
    fixed, supplied = np.array([50, MISSING, MISSING, 9]), np.array([True, True, True, False])
    assert fit(total, np.array([1, 1, 3, 1]), fixed=fixed, supplied=supplied).tolist() == hours


@pytest.mark.shared
def test_the_suggestion_beats_the_last_known_day_for_every_site_channel_and_deadline(shared):
    scores = back_test(shared / "data" / "meter")
    assert len(scores) == 15
    assert [score for score in scores if score.suggested >= score.baseline] == []
