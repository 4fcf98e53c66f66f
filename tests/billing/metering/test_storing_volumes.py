from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from django.db import connection

from billing.core.changes import Changes
from billing.metering import queries
from billing.metering.models import HourlySeries
from billing.metering.operations import InvalidVolumeError, store_hourly, store_volumes
from offers.hours import MISSING, Month

pytestmark = pytest.mark.django_db

OCTOBER = Month(2026, 10)
KEY = ("62Z000000000001B", OCTOBER)


def channels(imported=MISSING, exported=MISSING, hours=slice(None)):
    series = np.full((2, OCTOBER.hours), MISSING, dtype=np.int32)
    series[0, hours], series[1, hours] = imported, exported
    return series


def test_each_channel_is_laid_over_what_is_stored():
    assert store_hourly("meter", {KEY: channels(imported=2**31 - 1)}, source="a") == Changes(added=1)
    assert store_hourly("meter", {KEY: channels(exported=3, hours=slice(5))}, source="b") == Changes(
        changed=1
    )
    assert store_hourly("meter", {KEY: channels(exported=3, hours=0)}, source="c") == Changes(unchanged=1)

    row = queries.hourly_series().get()
    assert (row.version, row.import_wh, row.export_wh, row.missing_hours) == (2, 745 * (2**31 - 1), 15, 740)


def test_a_forecast_does_not_replace_readings():
    store_hourly("meter", {KEY: channels(1, 0)}, source="")
    assert store_hourly("forecast", {KEY: channels(2, 0)}, source="") == Changes(added=1)
    assert dict(queries.hourly_series().values_list("kind", "import_wh")) == {"meter": 745, "forecast": 1490}


def test_one_bad_series_after_a_full_chunk_stores_none():
    series = {(f"point {n}", OCTOBER): channels(1, 0) for n in range(1000)} | {KEY: channels(-1, 0)}
    with pytest.raises(InvalidVolumeError, match=KEY[0]):
        store_hourly("meter", series, source="")
    assert not HourlySeries.objects.exists()


def test_a_monthly_volume_gets_a_version_only_when_it_differs():
    assert store_volumes("declared", {KEY: 0}, source="") == Changes(added=1)
    assert store_volumes("declared", {KEY: 0}, source="") == Changes(unchanged=1)
    assert store_volumes("declared", {KEY: 5}, source="") == Changes(changed=1)
    assert list(queries.monthly_volumes().values_list("version", "wh")) == [(2, 5)]


@pytest.mark.django_db(transaction=True)
def test_imports_at_once_lose_none_of_each_others_hours():
    def store(hour):
        try:
            return store_hourly("meter", {KEY: channels(10, 0, hour)}, source="")
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(store, range(6))) == Changes(added=1, changed=5)
    assert queries.hourly_series().get().import_wh == 60
