from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.applications.models import Application, AttachedFile
from billing.signing import uploading
from billing.signing.files import UploadError
from billing.signing.models import Upload, Verdict
from portal.accounts import quotas
from tests import builders, stored_pdfs
from tests.api_builders import caller
from tests.application_builders import MONDAY, NOON, draft, login, picture, unset_pdfs

__all__ = ["unset_pdfs"]
pytestmark = pytest.mark.usefixtures("db", "unset_pdfs")


@pytest.fixture
def application(client, time_machine):
    time_machine.move_to(NOON)
    application = draft()
    client.force_login(application.applicant)
    return application


def scan():
    return SimpleUploadedFile("scan.png", picture())


def test_scans_are_limited_over_all_of_a_logins_applications_but_the_accepted(client, application):
    full, address = draft("mek-small"), reverse("joining:files", args=[application.pk])
    full.files.filter(pk=full.files.first().pk).update(size=quotas.MOST_SCAN_MEGABYTES << 20)
    before = AttachedFile.objects.count()
    assert "до 500 МБ" in client.post(address, {"identity": scan()}).text
    body, api = {"kind": "identity", "file": scan()}, caller(application.applicant)
    assert api.post(f"applications/{application.pk}/files/", body, format="multipart").status_code == 422
    assert AttachedFile.objects.count() == before
    quotas.require_room_for_scans(login("other@example.com").pk, 1)

    contract = builders.contract()
    Application.objects.filter(pk=full.pk).update(status="accepted", contract=contract)
    client.post(address, {"identity": scan()})
    assert AttachedFile.objects.count() == before + 1


def test_refused_signatures_are_limited_over_applications_and_documents(client, application, monkeypatch):
    monkeypatch.setattr(quotas, "MOST_SPARE_SIGNATURES", 1)
    contract = builders.contract("mek-100", email=application.applicant.email)
    act = builders.settled(contract, builders.MARCH - 1, on=MONDAY).act
    stored_pdfs.store_all()
    uploading.prepare_pdf(application, on=MONDAY)
    for_application = reverse("joining:sign", args=[application.pk])
    for_act = reverse("cabinet:document_sign", args=[contract.account, act.pk])
    pages = [
        client.post(address, {"signature": SimpleUploadedFile("a.p7s", b"0")}, follow=True).text
        for address in (for_application, for_application, for_act)
    ]
    assert ["відхилених чи повторних" in page for page in pages] == [False, True, True]
    assert Upload.objects.count() == 1


def test_the_first_good_signature_of_a_thing_and_last_years_do_not_count(application, monkeypatch):
    monkeypatch.setattr(quotas, "MOST_SPARE_SIGNATURES", 1)
    uploading.prepare_pdf(application, on=MONDAY)

    def store(at):
        upload = uploading.upload_for_application(application, name="a", data=b"0", ip_address="::1", at=at)
        return Verdict.objects.create(upload=upload, state="signed", checked_at=at)

    sign = quotas.counted(application.applicant_id, store)
    sign(at=NOON)
    sign(at=NOON)
    with pytest.raises(UploadError):
        sign(at=NOON)
    sign(at=NOON + timedelta(days=366))
