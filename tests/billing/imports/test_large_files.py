import pytest

from billing.imports import months
from billing.metering.models import HourlySeries
from tests import builders

HEADER = "eic,date,hour,import_kwh,export_kwh"
CELLS = [(site, hour) for site in range(1, 8) for hour in (1, 2, 3)]


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(months, "MOST_AT_HAND", 2)


def line(site, hour, kwh=None):
    return f"{builders.eic(site)},2026-03-01,{hour},{kwh or 10 * site + hour},0"


@pytest.mark.parametrize("order", [lambda cell: cell, lambda cell: cell[::-1]], ids=["by site", "by hour"])
def test_months_that_went_to_disk_are_stored_whole(load, order):
    load("meter", HEADER, *(line(*cell) for cell in sorted(CELLS, key=order)))

    assert {row.eic: row.channels[0, :3].tolist() for row in HourlySeries.objects.all()} == {
        builders.eic(site): [(10 * site + hour) * 1000 for hour in (1, 2, 3)] for site in range(1, 8)
    }


def test_a_late_row_that_contradicts_a_month_on_disk_is_refused(refusal):
    assert "An earlier row gives 11" in refusal(
        "meter", HEADER, *(line(*cell) for cell in CELLS), line(1, 1, 5)
    )
