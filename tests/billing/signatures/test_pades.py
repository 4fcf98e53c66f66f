from io import BytesIO

import pytest
from asn1crypto import keys, x509
from cryptography.hazmat.primitives import serialization
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore
from weasyprint import HTML

from billing.signatures import Container, Problem
from tests.billing.signatures.containers import annotate, blank_pdf, pades, pdf_value, revised
from tests.billing.signatures.pki import OTHER, SIGNER, check

PDF = blank_pdf()
SIGNED = pades(PDF)
ALTERED = (Problem.ALTERED_AFTER_SIGNING,)


def repaint(writer, page):
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b"0 0 99 99 re f"))


def add_note(writer, page):
    annotate(writer, page, {"/Subtype": "/FreeText", "/Rect": [0, 0, 99, 99]})


def add_empty_field(writer, page):
    annotate(writer, page, {"/FT": "/Sig", "/Subtype": "/Widget", "/Rect": [0, 0, 99, 99]})


def add_script(writer, page):
    writer.root["/OpenAction"] = pdf_value({"/S": "/JavaScript"})
    writer.update_root()


CHANGES = [repaint, add_note, add_empty_field, add_script]


def test_the_issued_pdf_may_gain_one_signature_after_another():
    verdict = check(pades(SIGNED, OTHER, box=(0, 0, 200, 80)), PDF)

    assert verdict.container is Container.PADES
    assert [signer.valid for signer in verdict.signers] == [True, True]
    assert check(SIGNED, None).valid
    assert check(SIGNED, blank_pdf(596)).problems == (Problem.ANOTHER_DOCUMENT,)


def test_a_typeset_pdf_signed_twice_by_another_library_is_accepted():
    issued = data = HTML(string='<h1>Акт</h1><a href="#end">1</a><p id="end">2</p>').write_pdf()
    for number, party in enumerate((SIGNER, OTHER)):
        key = party.key.key.private_bytes(
            serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        certificate = x509.Certificate.load(party.certificate.der)
        data = signers.sign_pdf(
            IncrementalPdfFileWriter(BytesIO(data)),
            signers.PdfSignatureMetadata(f"S{number}", subfilter=fields.SigSeedSubFilter.PADES),
            signers.SimpleSigner(certificate, keys.PrivateKeyInfo.load(key), SimpleCertificateStore()),
            new_field_spec=fields.SigFieldSpec(f"S{number}", box=(0, 0, 200, 60)),
        ).getvalue()

    assert [signer.problems for signer in check(data, issued).signers] == [(), ()]
    assert check(revised(data, repaint), issued).problems == ALTERED


@pytest.mark.parametrize("change", CHANGES)
def test_a_pdf_altered_after_signing_fails(change):
    assert check(revised(SIGNED, change), PDF).problems == ALTERED
    assert check(revised(SIGNED, change), None).problems == ALTERED


@pytest.mark.parametrize("change", CHANGES)
def test_a_signer_may_not_alter_the_pdf_while_signing(change):
    assert check(pades(PDF, SIGNER, change), PDF).problems == ALTERED


def test_a_signature_may_not_cover_the_page_or_be_moved_later():
    def move(writer, page):
        widget = page["/Annots"][0].get_object()
        widget["/Rect"] = pdf_value([0, 0, 99, 99])
        writer.update_container(widget)

    assert check(pades(PDF, box=(0, 0, 595, 842)), PDF).problems == ALTERED
    assert check(revised(SIGNED, move), PDF).problems == ALTERED


def test_a_changed_byte_or_a_tail_outside_any_revision_fails():
    tail = b"\n4 0 obj\n<<>>\nendobj\n" + SIGNED[SIGNED.rindex(b"startxref") :]

    assert check(SIGNED.replace(b"595 842", b"595 843"), None).problems == ALTERED
    assert check(SIGNED + tail, PDF).problems == ALTERED
