"""A new supplier's first month, from its files to its documents, with nothing but a browser."""

import pytest
from playwright.sync_api import expect

from billing.documents.models import Document
from billing.settlements.models import Settlement
from portal.accounts.models import User
from tests import builders
from tests.builders import DSO, MARCH

pytestmark = pytest.mark.browser

METERED, READ_MONTHLY = builders.eic(1), builders.eic(2)
HOURS = [MARCH.locate(index) for index in range(MARCH.hours)]
FILES = {
    "contracts": [
        "account,name,kind,tax_id,vat_payer,set_off,email,offer,start,eic,address,dso,voltage_class,group,"
        "contracted_kw,installed_kw,export_kw,zones,phone,payout_iban",
        f"500001,Споживач 1 (приклад),company,99000011,yes,yes,one@example.com,vimk-8,2026-03-01,{METERED},"
        f"Прикладна 1,{DSO},2,a,50,30,,1,+380670000001,",
        f"500002,Споживач 1 (приклад),company,99000011,yes,yes,two@example.com,okko-4,2026-03-01,"
        f"{READ_MONTHLY},Прикладна 2,{DSO},2,b,50,,,1,+380670000001,",
    ],
    "prices": ["date,hour,price", *(f"{day},{hour},5000" for day, hour in HOURS)],
    "meter": ["eic,date,hour,import_kwh,export_kwh", *(f"{METERED},{day},{hour},2,0" for day, hour in HOURS)],
    "declared": ["eic,month,kwh", f"{READ_MONTHLY},2026-03,900"],
    "volumes": ["eic,month,kwh", f"{READ_MONTHLY},2026-03,900"],
}


def upload(page, kind):
    content = "\n".join(FILES[kind]).encode()
    expect(page.locator("[name=kind]")).to_have_value(kind)
    page.set_input_files("[type=file]", {"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Read the file").click()
    page.get_by_role("button", name="Import the file").click()
    expect(page.get_by_text("The file is stored.")).to_be_visible()
    page.get_by_role("link", name="Close the month").click()


@pytest.mark.parametrize("page", ["desktop"], indirect=True)
def test_a_month_goes_from_its_files_to_issued_documents(page, client, live_server, settings, time_machine):
    time_machine.move_to((MARCH + 1).day(8))
    builders.installation()
    client.force_login(User.objects.create_superuser("chief@example.com"))
    cookies = {settings.SESSION_COOKIE_NAME: client.session.session_key, settings.LANGUAGE_COOKIE_NAME: "en"}
    page.context.add_cookies([{"name": k, "value": v, "url": live_server.url} for k, v in cookies.items()])

    page.goto("/admin/upload/?kind=contracts")
    upload(page, "contracts")
    page.goto("/admin/")
    expect(page.locator(".desk-charts figure")).to_have_count(3)
    page.get_by_role("link", name="Data missing for March 2026").click()
    for kind in ("prices", "meter", "declared"):
        page.locator(f".desk-checks li:not(.desk-done) [href*='kind={kind}']").click()
        upload(page, kind)
    page.locator(".desk-checks [href*='kind=purchase_b&']").click()
    page.get_by_label("Value").fill("7000")
    page.get_by_role("button", name="Save the rate").click()
    page.get_by_role("link", name="Close the month").click()

    page.get_by_role("button", name="Calculate, and issue nothing").click()
    expect(page.locator(".staff-outcomes")).to_contain_text(f"{READ_MONTHLY} has no actual volume")
    assert not Document.objects.exists()
    page.locator(".staff-outcomes [href*='kind=volumes']").click()
    upload(page, "volumes")
    page.get_by_role("button", name="Issue the documents").click()

    expect(page.get_by_text("Contracts with a bill: 2 / 2")).to_be_visible()
    billed = Settlement.objects.order_by("contract__account").values_list("import_wh", flat=True)
    assert list(billed) == [2000 * 743, 900_000]
    page.get_by_role("link", name="The month’s documents").click()
    for number in ("A-2026-000001", "A-2026-000002", "R-2026-000001", "R-2026-000002"):
        expect(page.locator("#result_list")).to_contain_text(number)
