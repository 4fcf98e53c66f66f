from datetime import date, timedelta
from decimal import Decimal
from hashlib import sha256

import pytest
from django.core.files.storage import default_storage
from django.db import DatabaseError

from billing.applications import files, identifiers, operations, readiness
from billing.applications.models import Signature
from billing.applications.operations import signing
from billing.applications.operations.states import WrongStateError
from billing.contracts.models import Offer
from billing.contracts.operations import save_supplier
from billing.core.codes import InvalidCodeError
from tests import builders, pdfs
from tests.application_builders import EIC, IBAN, MONDAY, NOON, code_for, draft, picture, sign, submitted

pytestmark = pytest.mark.django_db


def test_the_signed_pdf_holds_the_application_and_its_hash_is_kept_for_good():
    application = submitted(unzr="19910824 00026", present_supplier="ТОВ «Інший» (приклад)")
    signature = application.signatures.get()
    data = files.read(signature.pdf_path, signature.pdf_sha256)
    text = pdfs.text(data)
    for part in (
        "Заява-приєднання",
        "РНОКПП 3000000072",
        "19910824-00026",
        EIC,
        IBAN,
        "+380670000001",
        "«Інший»",
    ):
        assert part in text
    assert sha256(picture()).hexdigest() in text
    assert (signature.email, signature.signed_at, signature.ip_address) == (
        "applicant@example.com",
        NOON,
        "192.0.2.7",
    )
    with pytest.raises(DatabaseError, match="append-only"):
        Signature.objects.update(ip_address="192.0.2.8")


@pytest.mark.parametrize(
    ("offer", "changes", "cause"),
    [
        ("mek-household", {"starts_on": date(2026, 3, 1)}, "2 Mar 2026 at the earliest"),
        ("okko-4", {"starts_on": date(2026, 3, 31)}, "1 Apr 2026 at the earliest"),
        ("okko-4", {"starts_on": date(2026, 4, 2), "present_supplier": "Інший"}, "first of a month"),
        ("volyn-834", {"starts_on": date(2027, 1, 1)}, "must start by 31 Dec 2026"),
        ("okko-4", {"is_protected": True}, "Not for protected"),
        ("okko-4", {"site": {"dso": "99000011"}}, "an operator that the offer lists"),
        ("mek-household", {"site": {"installed_kw": None}}, "must have a generator"),
        ("mek-household", {"statements": []}, "Not confirmed"),
        ("mek-household", {"consents": False}, "your consent"),
        ("mek-household", {"tax_id": ""}, "RNOKPP or"),
        ("mek-household", {"payout_iban": ""}, "pay for your export"),
        ("mek-household", {"set_off": False}, "single-tax payer"),
    ],
)
def test_what_the_offer_forbids_cannot_be_signed(english, offer, changes, cause):
    with pytest.raises(signing.NotReadyError, match=cause.replace(" ", r"\s")):
        submitted(offer, **changes)


@pytest.mark.usefixtures("unset_pdfs", "english")
class TestTheCode:
    def test_it_stops_working_after_five_wrong_tries(self):
        code = code_for(application := draft())
        for expected in ("left: 4", "left: 3", "left: 2", "left: 1", "Too many"):
            with pytest.raises(signing.CodeError, match=expected):
                sign(application, "wrong")
        with pytest.raises(signing.CodeError, match="no longer works"):
            sign(application, code)

    def test_it_expires_and_signs_once(self):
        code = code_for(application := draft())
        with pytest.raises(signing.CodeError):
            sign(application, code, NOON + timedelta(minutes=10))
        sign(application, f"{code[:3]} {code[3:]}", NOON + timedelta(minutes=9))
        with pytest.raises(WrongStateError):
            sign(application, code)

    def test_any_edit_voids_it(self):
        application = draft()
        site, file = application.sites.get(), application.files.first()
        for edit in (
            lambda: operations.save_details(application, name="Інший (приклад)"),
            lambda: operations.save_site(application, site_id=site.pk, contracted_kw=Decimal(21)),
            lambda: operations.attach(application, kind=file.kind, uploads=[("a.png", picture())]),
            lambda: operations.remove_file(application, file_id=file.pk),
        ):
            code = code_for(application)
            edit()
            operations.prepare_pdf(application, on=MONDAY)
            with pytest.raises(signing.CodeError, match="no longer works"):
                sign(application, code)

    def test_it_does_not_sign_terms_published_since(self):
        code = code_for(application := draft())
        builders.offer("mek-household", lifecycle={"leaving_days": 30})
        with pytest.raises(signing.StalePdfError):
            sign(application, code)
        assert sign(application).signatures.get().version.version == 2

    def test_the_rules_are_those_of_the_day_of_signing(self):
        late = NOON + timedelta(hours=11, minutes=55)
        code = code_for(application := draft(), late)
        with pytest.raises(signing.NotReadyError, match="earliest"):
            sign(application, code, late + timedelta(minutes=6))

    def test_a_closed_offer_is_not_signed(self):
        code = code_for(application := draft())
        Offer.objects.update(is_open=False)
        with pytest.raises(signing.NotReadyError, match="not open"):
            sign(application, code)

    def test_deleting_the_draft_does_not_lift_the_hourly_limit(self):
        application = draft()
        for _ in range(5):
            code_for(application)
        operations.delete_draft(application)
        with pytest.raises(signing.CodeError, match="at most 5"):
            code_for(application := draft())
        sign(application, at=NOON + timedelta(hours=1))

    def test_a_supplier_may_insist_on_a_qualified_signature(self):
        code = code_for(application := draft())
        save_supplier(requires_qualified_signature=True)
        for attempt in (lambda: code_for(application), lambda: sign(application, code)):
            with pytest.raises(signing.QualifiedSignatureRequiredError):
                attempt()
        evidence = {"pdf_sha256": application.pdf_sha256, "email": "a@example.com", "ip_address": None}
        operations.submit(application, method=Signature.Method.QUALIFIED, at=NOON, **evidence)
        assert application.status == "submitted"


def test_an_offers_own_attachment_is_required(english):
    application = draft("volyn-834")
    operations.remove_file(application, file_id=application.files.get(kind="bank_certificate").pk)
    (problem,) = readiness.problems(application, on=MONDAY)
    assert problem.text == "Not attached: Bank certificate of the account."


def test_a_file_is_named_by_its_content():
    assert files.fit_name("../скан.html", picture("JPEG")) == "скан.jpg"
    assert files.fit_name("a.png", b"%PDF-1.7\n%%EOF") == "a.pdf"


def test_one_unfit_file_stores_none():
    application = draft()
    huge = b"%PDF-%%EOF".ljust(files.MOST_BYTES + 1)
    for unfit in ([b""], [b"<html>"], [picture("GIF")], [picture()[:-20]], [huge], [picture()] * 27):
        with pytest.raises(files.UnfitFileError):
            operations.attach(
                application, kind="identity", uploads=[("a.pdf", each) for each in [picture(), *unfit]]
            )
    assert len(default_storage.listdir(f"applications/{application.pk}")[1]) == application.files.count() == 3


def test_a_deleted_draft_leaves_no_files(unset_pdfs, django_capture_on_commit_callbacks):
    code_for(application := draft())
    folder = f"applications/{application.pk}"
    with django_capture_on_commit_callbacks(execute=True):
        operations.delete_draft(application)
    assert default_storage.listdir(folder) == ([], [])


def test_personal_numbers_are_checked():
    assert identifiers.clean("passport", "ak № 000001") == "АК000001"
    for field, text in [("unzr", "19910824-00027"), ("unzr", "19911324-00026"), ("passport", "12345")]:
        with pytest.raises(InvalidCodeError):
            identifiers.clean(field, text)
