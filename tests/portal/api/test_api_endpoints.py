import json
from datetime import date, time
from hashlib import sha256

import pytest
from django.core import mail
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.documents.models import Document
from billing.metering.models import HourlySeries
from offers.hours import Month, instant
from portal.staff.models import AuditEntry
from tests import api_builders, application_builders, builders, logins, stored_pdfs
from tests.api_builders import TODAY, Caller, caller, member
from tests.application_builders import unset_pdfs  # noqa: F401

pytestmark = pytest.mark.django_db

CASE = {"month": "2026-03", "kind": "company", "dso": builders.DSO, "voltage_class": 2, "contracted_kw": "40"}


def owned(offer="vimk-8", **fields):
    contract = builders.contract(offer, account="1", **fields)
    return contract, contract.sites.get().eic, caller(member(contract).user)


def faults(response):
    return [(each["field"], each["code"]) for each in response.json()["errors"]]


def test_anyone_reads_an_offer():
    builders.installation()
    found = Caller().get("offers/vimk-8/").json()
    assert (found["offer"]["version"], found["terms"]["code"]) == (1, "vimk-8")
    assert found["sections"][0]["title"] == "What you pay"


def test_a_quote_of_hours_is_the_bill_of_the_same_hours():
    contract, _eic, api = owned()
    builders.settled(contract, taken=1000)
    quote = api.post("quotes/", CASE | {"installed_kw": "20", "import_kwh": ["1"] * 743}).json()
    assert {"offer": "vimk-8", "zones": None, "balance": "6954.48"} in quote["ranked"]
    assert "mek-household" in [each["offer"] for each in quote["unfit"]]


def test_a_quote_takes_a_volume_or_exactly_the_months_hours():
    _contract, _eic, api = owned()
    builders.prices()
    ranked = api.post("quotes/", CASE | {"kwh": "1000"}).json()["ranked"]
    # (7.00 × 1.15 + 0.70 + 2.00) × 1000 × 1.2
    assert {"offer": "okko-4", "zones": None, "balance": "12900.00"} in ranked
    assert faults(api.post("quotes/", CASE)) == [("", "invalid")]
    assert faults(api.post("quotes/", CASE | {"import_kwh": ["1"] * 744})) == [("import_kwh", "invalid")]
    assert faults(api.post("quotes/", CASE | {"kwh": 0.1})) == [("kwh", "invalid")]


def test_a_bill_its_documents_and_the_balance_agree():
    contract, _eic, api = owned()
    builders.settled(contract)
    builders.payment(contract, 95448, TODAY)
    stored_pdfs.store_all()

    bill = api.get("contracts/1/settlements/2026-03/").json()
    assert (bill["import_kwh"], bill["import_vat"], bill["balance"]) == ("743.000", "1159.08", "6954.48")
    assert [(line["kind"], line["price"], line["amount"]) for line in bill["lines"][:2]] == [
        ("energy", "5.00000", "3715.00"),
        ("margin", "0.10000", "74.30"),
    ]
    assert api.get("contracts/1/settlements/?first=2026-04").json()["count"] == 0
    [invoice] = api.get("contracts/1/documents/?kind=invoice&month=2026-03").json()["results"]
    assert (invoice["total"], invoice["due_on"]) == ("6954.48", "2026-04-15")
    balance = api.get("contracts/1/balance/").json()
    assert balance["to_pay"] == "6000.00"
    assert [(each["document"], each["left"]) for each in balance["unpaid"]] == [(invoice["id"], "6000.00")]
    deadlines = api.get("contracts/1/deadlines/?state=open").json()["results"]
    assert ("pay", "2026-04-15", "6000.00") in [(d["duty"], d["due_on"], d["amount"]) for d in deadlines]
    pdf = api.get(f"contracts/1/documents/{invoice['id']}/pdf/", headers={"Accept": "application/pdf"})
    assert pdf.getvalue() == f"%PDF {invoice['number']} main".encode()


def test_a_download_receives_a_document_and_a_lost_file_names_no_path():
    contract, _eic, api = owned("mek-household")
    builders.settled(contract)
    stored_pdfs.store_all()
    invoice = contract.documents.get(kind="invoice")
    url = f"contracts/1/documents/{invoice.pk}/pdf/"
    api.head(url)
    assert not invoice.receipts.exists()
    api.get(url)
    assert invoice.receipts.get().received_on == TODAY

    default_storage.delete(invoice.files.get().path)
    lost = api.get(url)
    assert (lost.status_code, "documents/" in lost.text) == (503, False)


def test_readings_are_only_those_of_the_days_of_supply():
    october = Month(2025, 10)
    contract, eic, api = owned(starts_on=date(2025, 10, 26))
    builders.meter(contract, october, taken=1500)
    hours = api.get(f"contracts/1/sites/{eic}/readings/2025-10/").json()["hours"]
    assert len(hours) == 6 * 24 + 1
    assert [each["starts_at"] for each in hours[3:5]] == [f"2025-10-26T03:00:00+0{n}:00" for n in (3, 2)]
    assert (hours[24]["hour"], hours[24]["import_kwh"], hours[24]["export_kwh"]) == (25, "1.500", "0.000")
    assert api.get(f"contracts/1/sites/{eic}/readings/2025-09/").status_code == 404


def test_a_volume_is_taken_until_its_deadline_and_not_after(time_machine):
    _contract, eic, api = owned()

    def declare(**entry):
        return api.post("contracts/1/volumes/", {"entries": [{"eic": eic, "month": "2026-04", **entry}]})

    time_machine.move_to(instant(date(2026, 4, 1), time(12)))
    assert declare(kwh="900").json() == {"changed": 1, "issued": []}
    assert faults(declare(kwh="-1")) == [("entries.0.kwh", "invalid")]
    assert faults(declare(kwh="950", seen_kwh="800")) == [("entries.0", "refused")]
    time_machine.move_to(instant(date(2026, 4, 25), time(23, 59)))
    assert declare(kwh="1200.5", seen_kwh="900").status_code == 200
    time_machine.move_to(instant(date(2026, 4, 26)))
    late = declare(kwh="1300", seen_kwh="1200.5")
    assert (late.status_code, late.json()["code"]) == (422, "volumes_refused")
    [volume] = api.get("contracts/1/volumes/?month=2026-04").json()["results"]
    assert (volume["kwh"], volume["closed"]) == ("1200.500", late.json()["message"])


def test_a_day_is_corrected():
    contract, eic, api = owned("okko-4")
    builders.declared(contract, Month(2026, 4), wh=3_000_000)
    entry = {"eic": eic, "date": "2026-04-20", "kwh": "110", "seen_kwh": "100"}
    assert faults(api.post("contracts/1/volumes/days/", {"entries": [entry, entry]})) == [
        ("entries", "invalid")
    ]
    assert api.post("contracts/1/volumes/days/", {"entries": [entry]}).json()["changed"] == 1
    [volume] = api.get("contracts/1/volumes/?month=2026-04").json()["results"]
    assert (volume["kwh"], volume["days"]["2026-04-20"]) == ("3010.000", "110.000")


def test_the_actual_volume_is_reported(time_machine):
    time_machine.move_to(instant(date(2026, 4, 3)))
    _contract, eic, api = owned("de-self")
    api.post("contracts/1/volumes/actual/", {"entries": [{"eic": eic, "month": "2026-03", "kwh": "743"}]})
    assert api.get("contracts/1/volumes/?month=2026-03").json()["results"][0]["reported_kwh"] == "743.000"


def test_a_forecast_changes_only_open_hours_that_nobody_else_has_changed():
    _contract, eic, api = owned("de-self")

    def send(day, kwh, hour=1):
        body = {"base_version": 0, "hours": [{"date": f"2026-04-{day}", "hour": hour, "export_kwh": kwh}]}
        return api.post(f"contracts/1/sites/{eic}/forecasts/2026-04/", body)

    saved = send(11, "7.5").json()
    assert (saved["version"], saved["open_days"][0]) == (1, "2026-04-11")
    assert (saved["hours"][240]["import_kwh"], saved["hours"][240]["export_kwh"]) == (None, "7.500")
    assert [send(*each).json()["code"] for each in [(10, "1"), (11, "8"), (12, "9000")]] == [
        "closed_day",
        "clash",
        "implausible",
    ]
    assert faults(send(12, "1", hour=25)) == [("hours.0", "invalid")]


def test_an_application_goes_from_a_draft_to_its_withdrawal(unset_pdfs):  # noqa: F811
    application_builders.installation()
    api = caller(logins.verified("applicant@example.com"))
    url = f"applications/{api.post('applications/', {'offer': 'mek-household'}).json()['id']}/"
    assert api.post(f"{url}pdf/").json()["code"] == "not_ready"

    who = {"kind": "household", "name": "Заявник (приклад)", "address": "Луцьк", "phone": "067 000 00 01"}
    assert faults(api.put(f"{url}applicant/", who | {"tax_id": "3000000073"})) == [("tax_id", "invalid")]
    assert api.put(f"{url}applicant/", who | {"tax_id": "3000000072"}).json()["phone"] == "+380670000001"
    site = {"eic": builders.eic(7), "type": "Будинок", "address": "Луцьк", "dso": builders.DSO, "group": "a"}
    site |= {"contracted_kw": "20", "installed_kw": "10", "export_kw": "0"}
    assert faults(api.post(f"{url}sites/", site | {"dso": "1"})) == [("dso", "invalid")]
    [added] = api.post(f"{url}sites/", site).json()["sites"]
    [changed] = api.put(f"{url}sites/{added['id']}/", site | {"zones": 2}).json()["sites"]
    assert (changed["id"], changed["zones"], changed["export_kw"]) == (added["id"], 2, "0.000")
    supply = {"starts_on": "2026-05-01", "payout_iban": application_builders.IBAN}
    assert faults(api.put(f"{url}supply/", supply | {"set_off": False})) == [("set_off", "invalid")]
    api.put(f"{url}supply/", supply)
    statements = api.get("offers/mek-household/").json()["terms"]["criteria"]["statements"]
    api.put(f"{url}consent/", {"statements": statements, "consents": True})
    for kind in api.get(url).json()["attachments_needed"]:
        scan = SimpleUploadedFile("скан.png", application_builders.picture())
        api.post(f"{url}files/", {"kind": kind, "file": scan}, format="multipart")

    digest = api.post(f"{url}pdf/").json()["pdf_sha256"]
    assert sha256(api.get(f"{url}pdf/").getvalue()).hexdigest() == digest
    assert api.post(f"{url}code/", {"pdf_sha256": "0" * 64}).json()["code"] == "stale_pdf"
    assert api.post(f"{url}code/", {"pdf_sha256": digest}).status_code == 204
    assert api.post(f"{url}sign/", {"code": "wrong"}).json()["message"] == "The code is wrong. Tries left: 4."
    code = mail.outbox[-1].body.partition("Your code is ")[2][:6]
    assert api.post(f"{url}sign/", {"code": code}).json()["status"] == "submitted"
    assert api.put(f"{url}supply/", supply).json()["code"] == "wrong_state"
    assert [each["kind"] for each in api.post(f"{url}withdraw/").json()["events"]] == [
        "submitted",
        "withdrawn",
    ]


def test_staff_import_a_file_after_its_questions_and_close_the_month():
    eic = builders.contract(account="1").sites.get().eic
    builders.contract(account="2")
    builders.prices()
    api = caller(api_builders.allow(logins.verified("clerk@example.com")))
    rows = "".join(f"{day},{hour},1,0\n" for day, hour in map(builders.MARCH.locate, range(743)))

    def upload(kind="meter", header="date,hour,import_kwh,export_kwh", **fields):
        file = SimpleUploadedFile("meter.csv", f"{header}\n{rows}".encode())
        return api.post(f"staff/imports/{kind}/", {"file": file, **fields}, format="multipart")

    assert upload("prices").status_code == 403
    assert upload(header="a,b,c,d").json()["code"] == "bad_file"
    assert faults(upload()) == [("answers.site", "question")]
    assert faults(upload(answers="[]")) == [("answers", "not_a_dict")]
    answers = json.dumps({"site": eic})
    assert upload(answers=answers, dry_run="true").json()["record"] is None
    assert not HourlySeries.objects.exists()
    assert upload(answers=answers).json()["added"] == 1

    assert api.post("staff/closes/", {"month": "2026-04"}).json()["state"] == "failed"
    started = api.post("staff/closes/", {"month": "2026-03"})
    close = api.get(f"staff/closes/{started.json()['id']}/").json()
    assert (started.status_code, close["month"], close["state"]) == (202, "2026-03", "done")
    assert close["totals"] == {"counts": {"issued": 1, "held": 1}, "supplied": "6954.48", "bought": "0.00"}
    [held] = api.get(f"staff/closes/{close['id']}/outcomes/?status=held").json()["results"]
    assert held["account"] == "2"
    assert {document.issued_on for document in Document.objects.all()} == {TODAY}


def test_a_staff_tokens_work_is_audited_and_in_production_needs_two_step_login(settings):
    builders.installation()
    clerk = api_builders.allow(logins.verified("clerk@example.com"))
    api = caller(clerk)

    assert api.post("staff/closes/", {"month": "2026-03", "dry_run": True}).status_code == 202
    entry = AuditEntry.objects.get()
    assert (entry.author, entry.subject, "month: 2026-03" in entry.details) == (clerk, "API: Облік", True)

    settings.PRODUCTION = True
    assert api.post("staff/closes/", {"month": "2026-03"}).status_code == 403
