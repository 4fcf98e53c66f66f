from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.market import queries as market
from billing.market.models import Emergency, Rate
from billing.settlements.models import Hold, Release, Settlement
from tests import builders
from tests.builders import MARCH

CLOSE, UPLOAD, ADD_RATE = "/admin/close-month/", "/admin/upload/", "/admin/add-rate/"
HOLDS = "/admin/settlements/hold/"
TARIFF = {"kind": "distribution", "starts_on": "2026-04-01", "value": "1 234,56", "trade_zone": "ips"}
TARIFF |= {"dso": "131512", "voltage_class": 2}


@pytest.mark.parametrize("page", [CLOSE, UPLOAD, ADD_RATE, "/admin/release/1/"])
def test_an_operation_needs_a_permission(clerk, client, page):
    assert client.get(page).status_code == 302
    browser = clerk("view_settlement", "view_hold", "view_rate")
    assert (browser.get(page).status_code, browser.post(page).status_code) == (403, 403)


def test_a_month_is_tried_and_then_closed(clerk):
    builders.prices()
    builders.meter(builders.contract())
    without_data = builders.contract()
    browser = clerk("add_settlement")

    tried = browser.post(CLOSE, {"month": "2026-03", "on": "2026-04-08", "dry_run": "on"}, follow=True)
    assert tried.context["run"].counts == {"issued": 1, "corrected": 0, "unchanged": 0, "held": 1}
    assert without_data.sites.get().eic in tried.text
    assert not Settlement.objects.exists()

    browser.post(CLOSE, {"month": "2026-03", "on": "2026-04-08"})
    assert Settlement.objects.values_list("month", "issued_on").get() == (MARCH, date(2026, 4, 8))


def test_a_month_that_is_not_over_is_refused_on_the_page(staff):
    builders.installation()
    response = staff.post(CLOSE, {"month": "2026-03", "on": "2026-03-31"}, follow=True)
    assert "01.04.2026" in response.context["job"].failure


def test_a_held_month_is_released_with_a_reason_and_then_issued(staff):
    builders.prices(kopecks_per_mwh=-500_000)
    builders.offer("vimk-8", code="unfloored", export={"price": {"base": "dam"}})
    builders.meter(builders.contract("unfloored"), given=builders.at_noon(5000))
    builders.close()
    page = reverse("admin:release", args=[Hold.objects.get().pk])
    assert page in staff.get(HOLDS).text

    assert staff.post(page, {"note": " "}).context["form"].errors
    assert "закрийте місяць ще раз" in staff.post(page, {"note": "Лист № 5"}, follow=True).text
    assert Release.objects.values_list("note", "author__email").get() == ("Лист № 5", "chief@example.com")
    assert page not in staff.get(HOLDS).text
    builders.close()
    assert Settlement.objects.count() == 1


def test_a_month_with_no_data_cannot_be_released(staff):
    builders.prices()
    builders.contract()
    builders.close()
    page = reverse("admin:release", args=[Hold.objects.get().pk])
    assert page not in staff.get(HOLDS).text
    assert staff.post(page, {"note": "Лист № 5"}).context["form"].non_field_errors()
    assert not Release.objects.exists()


def test_a_rate_entered_again_becomes_a_new_version_only_if_it_differs(staff):
    for value in ("1 234,56", "1234.56", "1300"):
        staff.post(ADD_RATE, TARIFF | {"value": value})
    assert list(Rate.objects.order_by("version").values_list("value", flat=True)) == [
        Decimal("1234.56"),
        1300,
    ]
    assert market.rates().values_list("dso", "voltage_class", "version").get() == ("00131512", 2, 2)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"dso": ""}, "dso"),
        ({"voltage_class": ""}, "voltage_class"),
        ({"kind": "transmission", "voltage_class": ""}, "dso"),
        ({"kind": "purchase_b", "dso": "", "voltage_class": "", "starts_on": "2026-04-02"}, "starts_on"),
        ({"trade_zone": "burshtyn"}, "trade_zone"),
        ({"value": "-1"}, "value"),
        ({"value": "1,123456"}, "value"),
        ({"kind": "vat", "dso": "", "voltage_class": "", "value": "120"}, "value"),
        ({"kind": "vat", "dso": "", "voltage_class": "", "value": "0,2"}, "value"),
    ],
)
def test_a_rate_that_could_never_apply_is_refused(staff, changes, field):
    assert list(staff.post(ADD_RATE, TARIFF | changes).context["form"].errors) == [field]
    assert not Rate.objects.exists()


def upload(browser, text):
    file = SimpleUploadedFile("emergencies.csv", f"announced,ended\n{text}\n".encode())
    return browser.post(UPLOAD, {"kind": "emergencies", "file": file}, follow=True)


def test_a_file_is_tried_and_then_imported(clerk):
    browser = clerk("add_emergency", "change_emergency")
    preview = upload(browser, "2026-03-02,2026-03-05")
    assert preview.context["report"].changes.added == 1
    assert not Emergency.objects.exists()
    browser.post(preview.redirect_chain[-1][0], {"confirm": "yes"})
    assert Emergency.objects.get().ended_on == date(2026, 3, 5)


def test_a_bad_file_names_its_fault_and_stores_nothing(staff):
    response = upload(staff, "2026-03-02,2026-03-05\n2026-03-20,someday")
    assert "someday" in response.context["refusal"]
    assert not Emergency.objects.exists()


def test_each_kind_of_file_needs_its_own_permission(clerk):
    assert list(upload(clerk("add_rate"), "2026-03-02,2026-03-05").context["form"].errors) == ["kind"]
