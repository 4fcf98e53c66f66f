import re

import pytest
from django.contrib.auth.models import Permission
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.applications import operations
from billing.applications.models import Application
from billing.contracts.operations import add_system_operators, save_supplier
from portal.demo import applications as demo
from portal.demo import cast, guard
from portal.joining.urls import urlpatterns
from tests import builders
from tests.application_builders import EIC, MONDAY, NOON, draft, login, submitted

pytestmark = pytest.mark.usefixtures("db", "unset_pdfs")


@pytest.fixture(autouse=True)
def _applicant_on_monday(db, time_machine, client):
    time_machine.move_to(NOON)
    client.force_login(login())


def url(name, application):
    return reverse(f"joining:{name}", args=[application.pk])


def test_nobody_but_the_applicant_reaches_any_route(client):
    application = submitted()
    ids = {
        "pk": application.pk,
        "site_id": application.sites.get().pk,
        "file_id": application.files.first().pk,
        "signature_id": application.signatures.get().pk,
    }
    addresses = [
        reverse(f"joining:{route.name}", kwargs={name: ids[name] for name in route.pattern.converters})
        for route in urlpatterns
        if "pk" in route.pattern.converters
    ]
    client.force_login(login("staff@example.com", is_staff=True, is_superuser=True))
    assert {ask(address).status_code for address in addresses for ask in (client.get, client.post)} == {404}
    client.logout()
    assert all(client.get(address).url.startswith(reverse("account_login")) for address in addresses)


def test_a_wrong_code_keeps_what_was_typed_and_stores_nothing(client):
    application = draft()
    typed = {"kind": "company", "name": "Нова назва", "tax_id": "9900 0012", "address": "а", "phone": "067"}
    page = client.post(url("applicant", application), typed)
    assert set(page.context["form"].errors) == {"tax_id", "phone", "channel"}
    assert 'value="9900 0012"' in page.text
    assert Application.objects.get().name == "Заявник (приклад)"


def test_a_person_with_no_tax_number_gives_a_passport(client):
    typed = {"kind": "household", "name": "Н", "address": "а", "phone": "0670000001", "channel": "email"}
    application = draft()
    assert client.post(url("applicant", application), typed | {"passport": "000 000 001"}).status_code == 302
    assert Application.objects.values_list("tax_id", "passport").get() == ("", "000000001")


@pytest.mark.parametrize(
    ("offer", "shown"), [("household", ["hidden"]), ("okko-4", ["radio", "radio"])], ids=["home", "business"]
)
def test_only_the_kinds_of_applicant_that_the_offer_takes_are_asked_about(client, offer, shown):
    page = client.get(url("applicant", draft(offer))).text
    assert re.findall(r'type="(\w+)" name="kind"', page) == shown
    assert ("ЄДРПОУ" in page) == (offer != "household")


@pytest.mark.parametrize(("offer", "is_asked"), [("mek-household", True), ("household", False)])
def test_the_generators_power_is_optional_only_where_the_offer_needs_none(client, offer, is_asked):
    page = client.post(url("new_site", draft(offer)), {"contracted_kw": "10"})
    assert ("installed_kw" in page.context["form"].errors) is is_asked


def test_too_early_a_start_is_answered_with_the_earliest_day(client):
    page = client.post(url("supply", draft("okko-4")), {"starts_on": "2026-03-20"})
    assert "01.04.2026" in page.context["form"].errors["starts_on"][0]


def test_the_check_forgives_look_alikes_and_says_the_same_of_a_taken_eic(client):
    taken = builders.contract().sites.get().eic
    for field, typed, clean in [
        ("eic", taken.lower(), taken),
        ("eic", EIC, EIC),
        ("tax_id", "9900 0011", "99000011"),
    ]:
        answer = client.post(reverse("joining:check"), {"field": field, "value": typed, "kind": "company"})
        assert answer.json() == {"valid": True, "text": clean}


def test_an_unfit_upload_is_named_and_files_come_back_as_downloads(client):
    application = draft()
    page = client.post(url("files", application), {"identity": SimpleUploadedFile("лист.pdf", b"<html>")})
    assert "«лист»" in page.context["errors"][0]
    file = client.get(reverse("joining:file", args=[application.pk, application.files.first().pk]))
    assert (file["Content-Type"], file["Content-Disposition"][:10]) == ("image/png", "attachment")


def test_the_page_asks_for_a_qualified_signature_and_sends_no_code(client):
    application = draft()
    save_supplier(requires_qualified_signature=True)
    assert "КЕП" in client.get(url("review", application)).text
    client.post(url("review", application), {"pdf": Application.objects.get().pdf_sha256})
    assert mail.outbox == []


def test_staff_see_a_clash_that_the_applicant_does_not(client):
    contract = builders.contract()
    application = submitted(site={"eic": contract.sites.get().eic})
    assert contract.account not in client.get(url("detail", application)).text

    client.force_login(staff := login("staff@example.com", is_staff=True))
    page = reverse("admin:applications_application_change", args=[application.pk])
    scan = reverse("admin:application_file", args=[application.files.first().pk])
    pdf = reverse("admin:application_pdf", args=[application.signatures.get().pk])
    accept, send_back = (
        reverse(f"admin:application_{each}", args=[application.pk]) for each in ("accept", "return")
    )
    assert [client.get(each).status_code for each in (page, scan, pdf, accept)] == [403] * 4
    staff.user_permissions.add(Permission.objects.get(codename="view_application"))
    assert [client.get(each).status_code for each in (scan, pdf, accept)] == [200, 200, 403]
    assert contract.account in client.get(page).text
    assert client.get(reverse("admin:application_file", args=[draft().files.first().pk])).status_code == 404

    staff.user_permissions.add(Permission.objects.get(codename="change_application"))
    assert client.post(accept, {"clashes_checked": "on"}).context["form"].non_field_errors()
    client.post(send_back, {"reason": "Перевірте EIC-код"})
    client.force_login(application.applicant)
    assert "Перевірте EIC-код" in client.get(url("detail", application)).text
    client.post(url("withdraw", application))
    assert Application.objects.get(pk=application.pk).status == "withdrawn"


def test_the_demo_leaves_one_application_and_its_guard_allows_the_contract():
    builders.installation()
    save_supplier(is_demo=True, tax_id=cast.SUPPLIER_CODE)
    add_system_operators({cast.OPERATOR_CODE: "АТ «Приклад Мережі»"})
    for _ in range(2):
        demo.generate(today=MONDAY)
    operations.accept(Application.objects.get(status="submitted"), author_id=login().pk, on=MONDAY)
    guard.refuse_real_data()


def test_the_cabinet_leads_to_an_application_that_was_returned(client):
    application = submitted()
    staff = login("staff@example.com")
    operations.return_for_changes(application, reason="Нечіткий скан", author_id=staff.pk, on=MONDAY)
    page = client.get("/cabinet/").text
    assert f'href="/apply/{application.pk}/"' in page
    assert "На доопрацюванні" in page
    assert "подайте заяву онлайн" not in page
