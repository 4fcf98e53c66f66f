from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from django.test import Client
from django.urls import reverse
from kombu.exceptions import OperationalError

from billing import signatures
from billing.applications import files as application_files
from billing.applications import operations as applications
from billing.contracts.models import Membership, Supplier
from billing.documents import files
from billing.documents.models import Answer
from billing.lifecycle import signing
from billing.signing import bulk, queries, trust, uploading, verdicts
from billing.signing.models import Certificate, Upload, Verdict
from portal import signature_tasks
from portal.demo import authority
from tests import application_builders, builders, logins, stored_pdfs
from tests import signing_builders as given
from tests.application_builders import NOON, unset_pdfs  # noqa: F401
from tests.signing_builders import AT

pytestmark = pytest.mark.django_db

OFFICER = {"rnokpp": "3000000001", "edrpou": "99000011"}


class Desk:
    """An owner with an act to sign, a trusted authority, and a member of staff."""

    def __init__(self, on_commit):
        self.on_commit, self.contract = on_commit, builders.contract()
        self.act = builders.settled(self.contract).act
        stored_pdfs.store_all()
        self.pdf, self.authority = files.pdf(self.act), given.trusted_authority()
        user = logins.verified("owner@example.com")
        self.member = Membership.objects.create(user=user, contract=self.contract, role="owner")
        self.chief = logins.verified("chief@example.com", is_staff=True, is_superuser=True)
        self.owner, self.staff = Client(), Client()
        self.owner.force_login(user)
        self.staff.force_login(self.chief)

    def url(self, name):
        return reverse(f"cabinet:document_{name}", args=[self.contract.account, self.act.pk])

    def signed(self, pdf=None, by=None, **key):
        return authority.sign(pdf or self.pdf, (by or self.authority).issue("Підписант", **key or OFFICER))

    def send(self, data):
        with self.on_commit(execute=True):
            self.owner.post(self.url("sign"), {"signature": SimpleUploadedFile("акт.p7s", data)})
        return self.owner.get(self.url("sign"))

    def bundle(self):
        return ZipFile(BytesIO(self.owner.get(self.url("bundle")).getvalue()))


@pytest.fixture
def desk(time_machine, django_capture_on_commit_callbacks):
    time_machine.move_to(AT, tick=False)
    return Desk(django_capture_on_commit_callbacks)


def test_a_verified_signature_signs_the_act_and_comes_back_with_a_record(desk):
    page = desk.send(data := desk.signed())
    assert "Підпис перевірено" in page.text
    assert "Відкликання не перевірено" in page.text
    answer = Answer.objects.get()
    assert (answer.outcome, answer.email, answer.answered_at) == ("accepted", "owner@example.com", AT)
    bundle = desk.bundle()
    assert (bundle.read(files.file_name(desk.act)), bundle.read("signatures/1_акт.p7s")) == (desk.pdf, data)
    record = bundle.read("verification.txt").decode()
    for words in ("не є сертифікованим", "відкликання не перевірено", "99000011", answer.sha256):
        assert words in record
    with pytest.raises(DatabaseError), transaction.atomic():
        Verdict.objects.update(state="refused")


def test_each_bad_file_is_told_apart_and_signs_nothing(desk):
    for data, words in [
        (desk.signed(b"other"), "Підписано інший документ"),
        (desk.signed(by=given.ordinary_authority()), "Видавець сертифіката нам невідомий"),
        (desk.signed(valid_until=AT - timedelta(1), **OFFICER), "Строк дії сертифіката сплив"),
        (b"hello", "Цей файл не є підписом"),
        (b"", "не може бути порожнім"),
        (bytes(10 * 2**20 + 1), "10 МБ."),
    ]:
        assert words in desk.send(data).text
    assert (Upload.objects.count(), Answer.objects.count()) == (4, 0)
    assert desk.bundle().namelist() == [files.file_name(desk.act), "verification.txt"]


@pytest.mark.parametrize(("answer", "state", "answers"), [("accept", "signed", 1), ("reject", "refused", 0)])
def test_staff_decide_once_on_another_persons_signature(desk, answer, state, answers):
    assert "Підписала інша особа" in desk.send(desk.signed(rnokpp="3000000002")).text
    assert not Answer.objects.exists()
    page = reverse("admin:signature_decision", args=[Upload.objects.get().pk])
    assert desk.staff.post(page, {"answer": answer, "reason": " "}).status_code == 200
    desk.staff.post(page, {"answer": answer, "reason": "Довіреність 7"})
    assert "не чекає на рішення" in desk.staff.post(page, {"answer": "accept", "reason": "Ще"}).text
    assert (Upload.objects.get().state, Answer.objects.count()) == (state, answers)
    assert "Довіреність 7" in desk.owner.get(desk.url("page")).text


def test_with_the_broker_down_an_upload_waits_and_later_counts_from_its_own_time(desk, monkeypatch):
    def down(*args, **kwargs):
        raise OperationalError

    monkeypatch.setattr(signature_tasks.verify_signature, "apply_async", down)
    page = desk.send(desk.signed(valid_until=AT + timedelta(hours=1), **OFFICER))
    assert (page["Refresh"], "Перевіряємо підпис" in page.text, Answer.objects.count()) == ("3", True, 0)
    assert [verdicts.verify_pending(at=AT + timedelta(1)) for _ in range(2)] == [1, 0]
    signature_tasks.verify_signature(Upload.objects.get().pk)
    assert (Answer.objects.get().answered_at, Verdict.objects.count()) == (AT, 1)


def test_a_refusal_made_meanwhile_stands(desk):
    who = {"member": desk.member, "ip_address": "192.0.2.7", "at": AT}
    uploading.upload_for_document(desk.act, name="a.p7s", data=desk.signed(), **who)
    signing.refuse(desk.act, reason="Обсяг", **who)
    verdicts.verify_pending(at=AT)
    assert (Verdict.objects.get().problem, Answer.objects.get().outcome) == ("overtaken", "refused")


def test_a_click_does_not_sign_where_a_qualified_signature_is_required(desk):
    Supplier.objects.update(requires_qualified_signature=True)
    assert desk.url("accept") not in desk.owner.post(desk.url("accept"), follow=True).text
    assert not Answer.objects.exists()


def finds_it_revoked(data, **arguments):
    signer = signatures.Signer(intact=True, trusted=False, problems=(signatures.Problem.REVOKED,))
    return signatures.Verification(signatures.Container.CADES_DETACHED, (signer,))


def test_a_setting_replaces_the_verifier(desk, settings):
    settings.SIGNATURE_VERIFIER = f"{__name__}.finds_it_revoked"
    assert "Сертифікат відкликано" in desk.send(desk.signed()).text


def test_once_revocation_is_asked_for_no_answer_goes_to_staff(desk, settings):
    # These certificates name no address, so nothing is fetched.
    settings.SIGNATURE_FETCH_REVOCATION = True
    desk.send(desk.signed())
    assert (Verdict.objects.get().problem, Answer.objects.count()) == ("no_revocation_answer", 0)


def test_a_root_counts_only_between_trusting_and_withdrawing_it(desk):
    new = given.ordinary_authority()
    file = SimpleUploadedFile("root.cer", new.root.certificate)
    page = desk.staff.post(reverse("admin:certificates_load"), {"file": file}, follow=True)
    root = Certificate.objects.latest("pk")
    assert root.fingerprint in page.text
    for step in ("", "trust", "withdraw"):
        if step:
            desk.staff.post(reverse(f"admin:certificate_{step}", args=[root.pk]), {"reason": "лист"})
        desk.send(desk.signed(by=new))
    assert [each.state for each in queries.uploads()] == ["refused", "signed", "refused"]
    assert [each.author for each in root.changes.all()] == [desk.chief] * 3
    with pytest.raises(trust.TrustError, match="DER"):
        trust.load(b"hello", author=None, at=AT)


@pytest.mark.shared
def test_the_national_bundle_loads_and_brings_no_trusted_root(shared):
    [bundle] = (shared / "data/signatures").rglob("CACertificates*.p7b")
    loaded = trust.load(bundle.read_bytes(), author=None, at=AT)
    assert len(loaded.roots) + loaded.intermediates == 484
    assert trust.store().roots == ()


def test_the_test_authority_is_absent_and_untrusted_outside_the_demo(desk):
    assert desk.owner.post(desk.url("demo_signature"), {"way": "own"}).status_code == 404
    assert desk.url("demo_signature") not in desk.owner.get(desk.url("sign")).text
    with pytest.raises(trust.TrustError, match="тестовий"):
        trust.load(authority.Authority().root.certificate, author=None, at=AT)

    Supplier.objects.update(is_demo=True)
    for way in ("other", "stranger", "own"):
        desk.send(data := desk.owner.post(desk.url("demo_signature"), {"way": way}).getvalue())
    Supplier.objects.update(is_demo=False)
    desk.send(data)
    problems = [each.verdict.problem for each in queries.uploads()]
    assert problems == ["other_document", "other_person", "", "unknown_issuer"]
    with pytest.raises(trust.TrustError):
        trust.rely_on(Certificate.objects.get(is_test=True), reason="так", author=None, at=AT)


def test_the_supplier_signs_a_month_in_bulk(desk):
    archive = ZipFile(BytesIO(desk.staff.get(reverse("admin:month_to_sign", args=["2026-03", 1])).getvalue()))
    own, act = {"edrpou": builders.SUPPLIER["tax_id"]}, files.file_name(desk.act)
    signed = {f"out/{name}.p7s": desk.signed(archive.read(name), **own) for name in archive.namelist()}
    extras = {act: desk.pdf, "note.txt": b"?", f"{act}.1.p7s": desk.signed(b"other", **own)}
    sent = {"all.zip": given.zipped(signed | extras), f"{act}.sig": desk.signed(rnokpp="3000000002")}
    with desk.on_commit(execute=True):
        chosen = [SimpleUploadedFile(*each) for each in sent.items()]
        report = desk.staff.post(reverse("admin:supplier_signing"), {"signatures": chosen}).url
    problems = [each.verdict.problem for each in queries.uploads()]
    assert problems == ["", "", "other_document", "not_the_supplier"]
    assert "Пропущено файлів: <b>2</b>" in desk.staff.get(report).text
    assert (Answer.objects.count(), len(desk.bundle().namelist())) == (0, 3)
    assert not given.batch(desk.chief, signed).uploads.exists()


def test_a_batch_that_is_damaged_or_over_a_limit_stores_nothing(desk, monkeypatch):
    monkeypatch.setattr(bulk, "MOST_MEGABYTES", 1)
    good = {f"{desk.act.number}.p7s": desk.signed()}
    damaged = given.zipped(good).replace(b"PK\3\4", b"PK\0\0")
    for archive, words in [(given.zipped({"big": bytes(2**20)}), "Поділіть"), (damaged, "пошкоджено")]:
        with pytest.raises(bulk.UploadError, match=words):
            given.batch(desk.chief, good | {"more.zip": archive})
    assert not Upload.objects.exists()


def uploaded_application(rnokpp):
    application = application_builders.draft()
    uploading.prepare_pdf(application, on=NOON.date())
    pdf = application_files.read(application.pdf_path, application.pdf_sha256)
    data = authority.sign(pdf, given.trusted_authority().issue("Підписант", rnokpp=rnokpp))
    return uploading.upload_for_application(application, name="a.p7s", data=data, ip_address="::1", at=NOON)


@pytest.mark.usefixtures("unset_pdfs")
def test_an_application_changed_after_its_upload_is_not_submitted(django_capture_on_commit_callbacks):
    upload = uploaded_application("3000000072")
    applications.save_details(upload.application, address="вул. Інша, 2")
    verdicts.verify_pending(at=NOON)
    assert Verdict.objects.get().problem == "overtaken"
    with django_capture_on_commit_callbacks(execute=True):
        uploading.delete_draft(upload.application)
    assert not default_storage.exists(upload.path)


@pytest.mark.usefixtures("unset_pdfs")
def test_an_applications_pdf_outlasts_the_day_while_staff_decide():
    upload, later = uploaded_application("3000000002"), NOON + timedelta(2)
    verdicts.verify_pending(at=NOON)
    uploading.prepare_pdf(application := upload.application, on=later.date())
    verdicts.decide(upload, is_accepted=True, reason="Довіреність", author=application.applicant, at=later)
    application.refresh_from_db()
    assert (application.status, application.prepared_on) == ("submitted", NOON.date())
    assert application.signatures.get().method == "qualified"
