from datetime import UTC, date, datetime
from io import BytesIO

import pytest
import time_machine
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from billing.documents.models import Document
from billing.planning.models import VolumeChange
from billing.planning.portfolio import portfolio
from billing.planning.suggestion import derive_missing
from offers.hours import MISSING
from tests import builders
from tests.builders import MARCH

pytestmark = pytest.mark.usefixtures("db", "english")

TODAY, OTHER_DSO = date(2026, 2, 26), "99000011"


@pytest.fixture(autouse=True)
def today_in_english(client):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    with time_machine.travel(datetime(2026, 2, 26, 10, tzinfo=UTC)):
        yield


@pytest.fixture
def mixed():
    """Wh an hour: 1000 forecast, 200 declared, 30 by hourly and 4 by monthly readings, and one unknown."""
    builders.forecast(builders.contract("de-self"), taken=1000, given=50)
    builders.declared(builders.contract("de-self", dso=OTHER_DSO), wh=743 * 200)
    builders.meter(builders.contract(), MARCH - 1, taken=30, given=7)
    builders.volume(builders.contract("okko-4"), MARCH - 2, wh=744 * 4)
    builders.contract()
    builders.forecast(builders.contract("de-self", ends_on=date(2026, 2, 28)))


def shares(found):
    return {key.value: (each.sites, each.import_wh, each.export_wh) for key, each in found.by_source.items()}


def test_every_supplied_site_counts_by_the_best_that_is_known_of_it(mixed):
    derive_missing(on=TODAY)
    found = portfolio(MARCH, on=TODAY)

    assert found.total.channels.tolist() == [[1234] * 743, [57] * 743]
    assert shares(found) == {
        "own": (1, 743_000, 743 * 50),
        "declared": (1, 743 * 200, 0),
        "history": (2, 743 * 34, 743 * 7),
        "nothing": (1, 0, 0),
    }
    assert {code: each.sites for code, each in found.by_dso.items()} == {builders.DSO: 4, OTHER_DSO: 1}


def test_gaps_in_a_forecast_take_the_rest_of_the_declared_volume():
    contract = builders.contract("de-self")
    builders.forecast(contract, taken=[500] * 24 + [MISSING] * 719)
    builders.declared(contract, wh=100_000)

    found = shares(portfolio(MARCH, on=TODAY))

    assert (found["own"], found["declared"]) == ((1, 12_000, 0), (1, 88_000, 0))


def test_a_corrected_day_has_its_own_volume():
    contract, day = builders.contract("okko-4"), date(2026, 3, 10)
    builders.declared(contract, wh=743_000)
    VolumeChange.objects.create(
        site=contract.sites.get(),
        month=MARCH,
        kind="day",
        version=2,
        wh=755_000,
        day=day,
        day_wh=36_000,
        made_at=datetime.now(UTC),
    )

    assert portfolio(MARCH, day=day, on=TODAY).total.channels[0].tolist() == [1500] * 24
    assert portfolio(MARCH, on=TODAY).total.import_wh == 755_000


def test_more_sites_take_no_more_queries(mixed, django_assert_num_queries):
    with CaptureQueriesContext(connection) as few:
        portfolio(MARCH, on=TODAY)
    builders.meter(builders.contract(sites=5), MARCH - 1)
    with django_assert_num_queries(len(few)):
        portfolio(MARCH, on=TODAY)


def test_the_page_shows_next_month_or_one_operators_day(mixed, staff):
    assert "916.862" in staff.get(reverse("admin:portfolio")).text
    day = staff.get(reverse("admin:portfolio"), {"day": "2026-03-29", "dso": OTHER_DSO}).text
    assert day.count('class="chart-target"') == 23
    assert "04:00–05:00 · Import 0.2 · Export 0" in day


def test_the_workbook_has_each_operators_hours(mixed, staff):
    response = staff.get(reverse("admin:portfolio"), {"day": "2026-03-29", "xlsx": 1})
    book = CalamineWorkbook.from_filelike(BytesIO(response.getvalue()))
    rows = book.get_sheet_by_name("Import, kWh").to_python()
    assert len(rows) == 1 + 23
    assert rows[4] == [date(2026, 3, 29), 4, "04:00–05:00", 1.234, 1.034, 0.2]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"month": "March"}, "YYYY-MM"),
        ({"month": "1990-01"}, "within ten years"),
        ({"day": "2026-02-30"}, "valid date"),
        ({"month": "2026-03", "day": "2026-04-01"}, "not in the chosen month"),
    ],
)
def test_a_bad_period_is_explained(staff, query, cause):
    form = staff.get(reverse("admin:portfolio"), query).context["form"]
    assert cause in form.errors.as_text()


def test_staff_see_who_has_not_submitted_with_deadline_and_contacts(staff):
    silent, prompt = builders.contract("de-self", sites=2), builders.contract("de-self")
    builders.declared(prompt, wh=1000)
    builders.forecast(prompt)

    page = staff.get(reverse("admin:submissions"))

    sites = list(silent.sites.all())
    assert list(page.context["volumes"]) == [(silent, sites, date(2026, 3, 14))]
    assert list(page.context["forecasts"]) == [(silent, sites, date(2026, 2, 25))]
    assert page.text.count("The deadline has passed") == 1
    assert f"mailto:{silent.email}" in page.text


def test_advances_are_issued_once_and_the_held_are_named(staff):
    for month in (MARCH - 2).through(MARCH):
        builders.installation()
        builders.prices(month)
    builders.declared(builders.contract("de-self"), wh=1_000_000)
    undeclared = builders.contract("de-self")
    form = {"month": "2026-03", "on": "2026-02-26"}

    first, second = (staff.post(reverse("admin:issue_advances"), form, follow=True) for _ in range(2))

    assert (first.context["counts"]["issued"], second.context["counts"]["issued"]) == (1, 0)
    assert Document.objects.filter(kind=Document.Kind.ADVANCE).count() == 1
    assert undeclared.account in first.text


@pytest.mark.parametrize(("on", "cause"), [("2062-02-26", "a year ahead"), ("0026-02-26", "looks mistyped")])
def test_advances_are_not_dated_in_a_mistyped_year(staff, on, cause):
    builders.installation()
    assert cause in staff.post(reverse("admin:issue_advances"), {"month": "2026-03", "on": on}).text


@pytest.mark.parametrize(
    ("right", "allowed"),
    [
        ("view_hourlyseries", "portfolio"),
        ("view_contract", "submissions"),
        ("add_document", "issue_advances"),
    ],
)
def test_each_page_needs_its_own_permission(clerk, right, allowed):
    client = clerk(right)
    for name in ("portfolio", "submissions", "issue_advances"):
        assert client.get(reverse(f"admin:{name}")).status_code == (200 if name == allowed else 403)
