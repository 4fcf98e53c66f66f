from datetime import date, time

import pytest

from billing.metering.queries import hourly_series
from billing.planning.submissions import awaited_forecasts
from billing.planning.suggestion import SUPPLIER_SOURCE, derive_missing, suggest_for
from offers.hours import MISSING, instant
from tests import builders
from tests.builders import MARCH

pytestmark = pytest.mark.usefixtures("db", "english")

FEBRUARY = MARCH - 1
IN_TIME = instant(date(2026, 2, 20))


def suggested(contract, at=IN_TIME):
    return suggest_for(contract.sites.get(), MARCH, at=at)


def stored():
    return hourly_series().get(kind="forecast", month=MARCH)


def test_history_gives_the_shape_and_the_declared_volume_the_total():
    contract = builders.contract("de-self")
    builders.meter(contract, FEBRUARY, taken=[100] * 12 + [300] * 12, given=builders.at_noon(90_000))
    builders.declared(contract, wh=2 * (31 * 4800 - 100))

    (taken, given), basis = suggested(contract)

    assert taken[:24].tolist() == [200] * 12 + [600] * 12
    assert given.max() == 20_000, "the generator's power"
    assert basis == "Shaped by this site’s readings for February 2026. Import adds up to the declared volume."


def test_readings_from_before_the_sites_term_are_not_used():
    contract = builders.contract("de-self", starts_on=date(2026, 3, 30))
    builders.meter(contract, FEBRUARY, taken=builders.at_noon(5000), given=700)
    builders.declared(contract, wh=4800)

    taken, given = suggested(contract).channels

    assert taken.tolist() == [0] * (MARCH.hours - 48) + [100] * 48
    assert not given.any()


def test_with_nothing_to_go_by_the_suggestion_says_so():
    channels, basis = suggested(builders.contract("de-self"))
    assert not channels.any()
    assert basis.startswith("There is nothing to go by")


def test_open_days_take_what_metered_and_closed_ones_leave():
    contract = builders.contract("de-self")
    builders.meter(contract, taken=300)
    builders.forecast(contract, taken=200)
    builders.declared(contract, wh=216 * 300 + 48 * 200 + 479 * 50)

    taken = suggested(contract, instant(date(2026, 3, 10), time(23, 59))).channels[0]

    assert taken.tolist() == [300] * 216 + [200] * 48 + [50] * 479


def test_the_supplier_derives_import_once_after_the_deadline_and_never_export():
    contract = builders.contract("de-self")
    builders.meter(contract, FEBRUARY, given=500)
    builders.declared(contract, wh=743_000)
    builders.declared(builders.contract("okko-4"), wh=1000)
    undeclared = builders.contract("de-self")

    assert derive_missing(on=date(2026, 2, 25)) == []
    assert [plan.site.contract for plan in derive_missing(on=date(2026, 2, 26))] == [contract]
    assert derive_missing(on=date(2026, 2, 27)) == []

    taken, given = stored().channels
    assert (set(taken), set(given), stored().source) == ({1000}, {MISSING}, SUPPLIER_SOURCE)
    assert [each.contract for each in awaited_forecasts(MARCH)] == [contract, undeclared]


def test_a_late_run_fills_only_the_hours_that_the_consumer_left():
    contract = builders.contract("de-self")
    builders.forecast(contract, taken=[900] * 24 + [MISSING] * 719, given=40)
    builders.declared(contract, wh=24 * 900 + 719 * 10)

    derive_missing(on=date(2026, 3, 4))

    assert stored().channels.tolist() == [[900] * 24 + [10] * 719, [40] * 743]
    assert awaited_forecasts(MARCH) == []
