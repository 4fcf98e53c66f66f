import pytest

from billing.imports import hourly, months
from billing.imports.shelf import Shelf
from billing.metering.models import HourlySeries
from tests import builders

HEADER = "eic,date,hour,import_kwh,export_kwh"
CELLS = [(site, hour) for site in range(1, 8) for hour in (1, 2, 3)]


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(months, "MOST_AT_HAND", 2)
    monkeypatch.setattr(hourly, "_BLOCK_ROWS", 4)
    monkeypatch.setattr(hourly, "_SHORTEST_STRETCH", 1)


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


@pytest.mark.parametrize(
    ("header", "times", "kwh"),
    [
        ("date,hour", ["2026-03-01,1", "2026-03-01,2"], "1.0004"),
        ("start", [f"2026-03-01T0{half // 2}:{half % 2 * 3}0+02:00" for half in range(4)], "0.5002"),
    ],
    ids=["hours", "half-hours"],
)
def test_finer_values_in_order_of_sites_go_to_disk_too(load, monkeypatch, header, times, kwh):
    read, held = Shelf.read, []
    monkeypatch.setattr(Shelf, "read", lambda shelf, key: held.append(len(shelf.at_hand)) or read(shelf, key))
    rows = [f"{builders.eic(site)},{time},{kwh},0" for site in range(1, 9) for time in times]

    load("meter", f"eic,{header},import_kwh,export_kwh", *rows)

    assert max(held) == 2
    assert [row.channels[0, :2].tolist() for row in HourlySeries.objects.all()] == [[1000, 1001]] * 8
