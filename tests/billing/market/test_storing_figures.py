import csv
from datetime import date
from decimal import Decimal

import pytest

from billing.core.changes import Changes
from billing.core.errors import RefusedError
from billing.market import models, national, queries
from billing.market.operations import (
    InvalidFigureError,
    NewRate,
    store_emergencies,
    store_prices,
    store_rates,
    withdraw_rate,
)
from billing.settlements.corrections import touched_months
from billing.settlements.queries import settlements
from offers.hours import MISSING, Month
from offers.pricing import Emergency, RateKey, RateKind
from tests import builders

pytestmark = pytest.mark.django_db

MARCH = Month(2026, 3)
TRANSMISSION = RateKey(RateKind.TRANSMISSION)


def prices(*first_hours):
    series = MARCH.empty_series()
    series[: len(first_hours)] = first_hours
    return {MARCH: series}


def transmission(value):
    return [NewRate(TRANSMISSION, MARCH.first_day, Decimal(value), "test")]


def test_changes_add_up():
    assert sum([Changes(1, 2, 3), Changes(added=4)]) == Changes(5, 2, 3)


def test_a_missing_price_keeps_the_stored_one_and_zero_replaces_it():
    assert store_prices(prices(100, 200), source="a") == Changes(added=1)
    assert store_prices(prices(MISSING, 0, 300), source="b") == Changes(changed=1)
    assert store_prices(prices(100), source="c") == Changes(unchanged=1)

    row = queries.price_months().get()
    assert (row.version, row.source, row.missing_hours) == (2, "b", 740)
    assert row.prices[:4].tolist() == [100, 0, 300, MISSING]


def test_a_price_too_large_to_store_is_refused():
    with pytest.raises(InvalidFigureError, match="2026-03"):
        store_prices(prices(2**31), source="")


def test_a_rate_gets_a_version_only_when_its_value_differs():
    assert store_rates(transmission("713.68")) == Changes(added=1)
    assert store_rates(transmission("713.680")) == Changes(unchanged=1)
    assert store_rates(transmission("700"), keep_existing=True) == Changes(unchanged=1)
    assert store_rates(transmission("0")) == Changes(changed=1)
    assert [(row.version, row.value) for row in queries.rates()] == [(2, 0)]


@pytest.mark.parametrize("value", ["1.000001", "1e9", "NaN"])
def test_a_rate_that_would_not_be_stored_exactly_is_refused(value):
    with pytest.raises(InvalidFigureError):
        store_rates(transmission(value))


def test_a_withdrawn_rate_comes_back_only_when_it_is_entered_again():
    store_rates(transmission("713.68"))
    wrong = queries.rates().get()
    withdraw_rate(wrong, ground="не та дата")
    with pytest.raises(RefusedError):
        withdraw_rate(wrong, ground="ще раз")
    assert store_rates(transmission("700"), keep_existing=True) == Changes(unchanged=1)
    assert not queries.rates().exists()

    assert store_rates(transmission("713.68")) == Changes(added=1)
    assert [(row.version, row.value) for row in queries.rates()] == [(3, Decimal("713.68"))]


def test_a_month_billed_on_a_withdrawn_rate_keeps_it_until_it_is_corrected():
    contract = builders.contract()
    store_rates(transmission("800"))
    billed, pins = builders.settled(contract), queries.pins(MARCH)
    builders.close()
    assert touched_months() == []

    withdraw_rate(queries.rates().get(kind="transmission", starts_on=MARCH.first_day), ground="не та дата")

    assert queries.market(MARCH, pins).rates.on(TRANSMISSION, MARCH.first_day) == 800
    assert touched_months() == [MARCH]
    builders.close(on=date(2026, 4, 20))
    # 743 kWh at 0.70 again, in place of 0.80.
    assert settlements().get().import_net == billed.import_net - 7430


def test_an_emergency_gets_its_end_later():
    announced, ended = date(2026, 3, 10), date(2026, 3, 12)
    assert store_emergencies([Emergency(announced)]) == Changes(added=1)
    assert store_emergencies([Emergency(announced, ended)]) == Changes(changed=1)
    assert store_emergencies([Emergency(announced, ended)]) == Changes(unchanged=1)
    with pytest.raises(InvalidFigureError):
        store_emergencies([Emergency(date(2026, 1, 1)), Emergency(ended, announced)])
    assert models.Emergency.objects.get().ended_on == ended


@pytest.mark.shared
@pytest.mark.parametrize(("kind", "name"), [(RateKind.NBU_RATE, "nbu-rate.csv"), (RateKind.CPI, "cpi.csv")])
def test_the_national_figures_agree_with_the_reference(shared, kind, name):
    _heading, *rows = csv.reader((shared / "data" / "market" / name).read_text().splitlines())
    expected = {date.fromisoformat(f"{day}-01"[:10]): Decimal(value) for day, value in rows}
    assert {rate.starts_on: rate.value for rate in national.rates() if rate.key.kind is kind} == expected
