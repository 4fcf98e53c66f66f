import io

import pytest
from django.core.management import CommandError, call_command

from billing.contracts.models import Contract
from billing.imports import KINDS
from billing.market.models import Emergency
from billing.market.queries import price_months
from billing.metering.queries import hourly_series
from offers.hours import Month

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


@pytest.fixture
def files(tmp_path):
    for name, day in {"a": "2026-03-01", "bad": "soon", "c": "2026-03-03"}.items():
        (tmp_path / name).write_text(f"announced,ended\n{day},{day}\n")
    return sorted(path for path in tmp_path.iterdir() if path.is_file())


def test_a_bad_file_stops_the_rest_and_the_error_says_which_were_stored(files):
    with pytest.raises(CommandError, match=r"(?s)bad: nothing.*Row 2.*Stored before it: a\.\nNot read: c\."):
        run("import_data", "emergencies", *files)
    assert Emergency.objects.count() == 1


def test_a_dry_run_says_what_would_change(files):
    output = run("import_data", "emergencies", files[0], "--dry-run")
    assert output == "a: a dry run, nothing was stored. New: 1, changed: 0, the same: 0.\n"
    assert not Emergency.objects.exists()


def test_questions_come_with_the_flags_that_answer_them(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("date,hour,price\n01/03/2026,1,77\n")
    with pytest.raises(CommandError, match=r"--answer date_order=day +The day comes first"):
        run("import_data", "prices", path)
    assert "Period: 1\xa0Mar\xa02026" in run("import_data", "prices", path, "--answer", "date_order=day")
    with pytest.raises(CommandError, match="KEY=VALUE"):
        run("import_data", "prices", path, "--answer", "day")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"absent\.csv: there is no such file"):
        run("import_data", "prices", tmp_path / "absent.csv")


@pytest.mark.shared
def test_the_reference_month_imports_in_any_order_and_again_changes_nothing(shared):
    run("setup")
    for kind in reversed([kind for kind in KINDS if kind not in ("bank", "imbalance")]):
        path = shared / "cases/2026-03" / f"{kind}.csv"
        run("import_data", kind, path)
        assert "New: 0, changed: 0" in run("import_data", kind, path)
    assert Contract.objects.count() == 15
    assert sorted(hourly_series().values_list("missing_hours", flat=True)) == [0] * 13 + [1]


@pytest.mark.shared
def test_real_day_ahead_prices_import_with_their_clock_changes(shared):
    run("import_data", "prices", *sorted(shared.glob("data/market/dam-*.csv")))
    assert price_months().filter(missing_hours=0).count() == 18
    october = Month(2025, 10)
    assert price_months().get(month=october).prices[october.index(october.day(26), 25)] == 399_900
    assert price_months().get(month=Month(2026, 10)).missing_hours == 720
