import re
from datetime import date
from unittest.mock import patch

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from billing.contracts.models import Contract, Membership, NonHouseholdUse, SystemOperator
from billing.core.models import AppendOnly
from billing.documents.models import Document
from billing.feeds.models import Fetch
from billing.imports.models import MeterCode
from billing.ledger import quality
from billing.ledger.models import Exemption
from billing.lifecycle.models import Event
from billing.lifecycle.operations import make_request
from billing.market.models import CalendarException, Emergency, PriceMonth
from billing.metering.models import HourlySeries
from billing.notices.operations.routing import route
from billing.payouts.operations import make_register
from billing.planning.models import ActualReport, VolumeChange
from billing.settlements.models import Release, Settlement
from offers.hours import MISSING, Month
from portal import jobs
from portal.accounts.models import User
from portal.staff import menu
from portal.staff.models import AuditEntry
from tests import application_builders, bank_builders, builders, signing_builders
from tests.builders import MARCH

MODELS = list(admin.site._registry)


def address(model, page, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=args)


def words(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<[^>]+>", " ", response.text).split())


def add_a_row_to_every_list(number):
    month = MARCH + number
    contract, _without_data = builders.contract(), builders.contract(starts_on=month.first_day)
    builders.settled(contract, month, given=builders.at_noon(3000))
    builders.declared(contract, month, wh=1000)
    builders.close(month)
    builders.settled(builders.contract(), month, taken=0, given=1000)
    make_register(on=(month + 1).day(10), author=None, all_export=True)
    builders.offer("vimk-8", code=f"copy-{number}")
    user = User.objects.create_user(f"user{number}@example.com")
    Group.objects.create(name=f"Група {number}")
    Membership.objects.create(user=user, contract=contract, role="owner")
    NonHouseholdUse.objects.create(site=contract.sites.get(), month=month, note="акт")
    Release.objects.create(contract=contract, month=month, hold_reason="forecast", note="лист", author=user)
    SystemOperator.objects.create(code=f"{number:08}", name="ОСР (приклад)")
    MeterCode.objects.create(sender="0123", code=str(number), channel="skip")
    Emergency.objects.create(announced_on=date(2030, 1, 1 + number))
    CalendarException.objects.create(day=date(2030, 1, 1 + number))
    Fetch.objects.create(feed_id="cpi", day=month.first_day, outcome="failed", tried_at=user.joined_at)
    Exemption.objects.create(contract=contract, starts_on=month.first_day, ground="постанова")
    quality.grant(contract, amount=100, ground="пізня відповідь", on=month.first_day, author=user)
    make_request(contract, kind="question", text="Коли?", on=month.first_day, author=user)
    Event.objects.create(contract=contract, kind="renewed", recorded_on=month.first_day)
    bank_builders.imported(bank_builders.row(f"за світло {number}"))
    Contract.objects.filter(pk=contract.pk).update(email=user.email)
    route(channels=(), at=timezone.now())
    jobs.start("close", month=month, on=(month + 1).day(8), dry_run=True, author=user)
    signing_builders.trusted_authority()
    signing_builders.batch(user, {f"{contract.documents.first().number}.p7s": b"unchecked"})
    figure = {"site": contract.sites.get(), "month": month, "wh": 1000, "made_at": timezone.now()}
    ActualReport.objects.create(**figure)
    VolumeChange.objects.create(**figure, kind="first", version=1)
    AuditEntry.objects.create(author=user, kind="action", subject="Закрити місяць", contract=contract)
    applicant = application_builders.login(f"applicant{number}@example.com")
    with patch.object(application_builders.signing, "render", return_value=b"%PDF- unset"):
        application_builders.submitted(user=applicant, site={"eic": builders.eic(90 + number)})


def test_every_model_has_a_list_a_search_and_a_page(staff):
    add_a_row_to_every_list(0)
    for model in MODELS:
        row = model._default_manager.earliest("pk")
        pages = [address(model, "changelist") + query for query in ("", "?q=20&o=1")]
        for page in [*pages, address(model, "change", row.pk), address(model, "history", row.pk)]:
            assert staff.get(page).status_code == 200, page
        assert staff.get(address(model, "add"), follow=True).status_code in (200, 403), model


def test_no_list_makes_a_query_per_row(staff):
    def queries(model):
        with CaptureQueriesContext(connection) as made:
            staff.get(address(model, "changelist"))
        return len(made)

    add_a_row_to_every_list(0)
    before = {model: queries(model) for model in MODELS}
    add_a_row_to_every_list(1)
    assert {model: queries(model) for model in MODELS if queries(model) > before[model]} == {}


def test_every_link_to_related_records_narrows_a_list(staff):
    add_a_row_to_every_list(0)
    pages = [staff.get(address(model, "change", model.objects.earliest("pk").pk)).text for model in MODELS]
    links = set(re.findall(r'<a href="(/admin/[^"]+\?[^"]+)" class="text-link"', "".join(pages)))
    assert len(links) >= 10
    for link in links:
        assert staff.get(link.replace("&amp;", "&")).status_code == 200, link


def test_every_model_is_in_the_menu():
    listed = {target for _, entries in menu.SECTIONS for target, _ in entries if isinstance(target, str)}
    assert listed == {model._meta.label for model in MODELS}


def test_the_menu_names_the_supplier_and_only_what_one_may_open(clerk):
    builders.installation()
    page = words(clerk("view_document").get("/admin/"))
    assert builders.SUPPLIER["name"] in page
    assert "Документи й кошти" in page
    assert "Закрити місяць" not in page
    assert "Налаштування" not in page


def test_not_even_a_superuser_changes_what_is_append_only_or_deletes_a_contract(staff):
    add_a_row_to_every_list(0)
    for model in [model for model in MODELS if issubclass(model, AppendOnly)]:
        for page in ("change", "delete"):
            assert staff.post(address(model, page, model.objects.first().pk)).status_code == 403, model
    assert staff.get(address(Contract, "delete", Contract.objects.first().pk)).status_code == 403


def test_a_list_is_narrowed_to_a_month_and_to_what_stands(staff):
    builders.prices(MARCH)
    builders.prices(MARCH, 600_000)
    builders.prices(MARCH + 1)

    def listed(**query):
        rows = staff.get(address(PriceMonth, "changelist"), query).context["cl"].result_list
        return [str(row) for row in rows]

    assert listed(month="2026-03") == ["2026-03 v2", "2026-03 v1"]
    assert listed(standing="yes") == ["2026-04 v1", "2026-03 v2"]
    assert listed(standing="no") == ["2026-03 v1"]
    assert staff.get(address(PriceMonth, "changelist"), {"month": "soon"}).status_code == 302


def test_hourly_data_shows_the_autumn_days_25_hours_and_tells_a_gap_from_zero(staff):
    october = Month(2026, 10)
    taken = builders.hourly(october, 1500)
    taken[:2] = 0, MISSING
    taken[october.index(date(2026, 10, 25), 25)] = 2250
    builders.meter(builders.contract(), october, taken=taken)
    page = words(staff.get(address(HourlySeries, "change", HourlySeries.objects.get().pk)))
    assert "01.10.2026 0,000 — 1,500" in page
    assert "25.10.2026 " + "1,500 " * 24 + "2,250 26.10.2026" in page


def test_a_settlement_shows_its_lines_in_hryvnias_and_whether_it_stands(staff):
    contract = builders.contract()
    first = builders.settled(contract)
    builders.settled(contract, taken=2000)
    page = words(staff.get(address(Settlement, "change", first.pk)))
    assert f"{contract.sites.get().eic} 743,000 0,70000 520,10" in page
    assert "Замінено" in page


def test_a_contract_shows_its_balance_in_the_list_and_on_its_page(staff, settings):
    staff.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    settlement = builders.settled(contract := builders.contract())
    owed = f"{settlement.balance // 100:,}.{settlement.balance % 100:02}"
    assert owed in words(staff.get(address(Contract, "changelist")))
    assert f"The consumer owes UAH {owed}" in words(staff.get(address(Contract, "change", contract.pk)))


@pytest.mark.parametrize("part", ["pdf", "annex"])
def test_staff_download_an_act_and_its_annex(clerk, part):
    act = builders.settled(builders.contract(account="777")).act
    response = clerk("view_document").get(reverse(f"admin:document_{part}", args=[act.pk]))
    assert response.getvalue().startswith(b"%PDF-")
    assert response["Content-Disposition"].startswith('attachment; filename="777_2026-03')


@pytest.mark.parametrize("part", ["pdf", "annex"])
def test_a_download_needs_the_right_to_see_documents(clerk, client, part):
    link = reverse(f"admin:document_{part}", args=[builders.settled(builders.contract()).act_id])
    client.force_login(User.objects.create_user("consumer@example.com"))
    assert client.get(link).status_code == 302
    assert clerk("view_contract").get(link).status_code == 403


def test_an_invoice_has_no_annex(staff):
    builders.settled(builders.contract())
    invoice = Document.objects.get(kind="invoice")
    assert staff.get(reverse("admin:document_annex", args=[invoice.pk])).status_code == 404
