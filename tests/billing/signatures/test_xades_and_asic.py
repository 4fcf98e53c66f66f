import re

import pytest

from billing.signatures import Container, MalformedError, Problem, Reason
from billing.signatures.algorithms import Hash
from tests.billing.signatures import containers, pki
from tests.billing.signatures.containers import archive, b64, xades
from tests.billing.signatures.pki import DAY, DOCUMENT, NOW, OTHER, ROOT, SIGNER, check, party

FORGED = DOCUMENT.replace(b"234", b"934")
ARCHIVES = {
    containers.asic_s: Container.ASIC_S,
    containers.asic_e_cades: Container.ASIC_E,
    containers.asic_e_xades: Container.ASIC_E,
}


def reason(data, content=DOCUMENT):
    with pytest.raises(MalformedError) as refusal:
        check(data, content)
    return refusal.value.reason


@pytest.mark.parametrize("key", [pki.EcdsaKey, pki.RsaKey, lambda: pki.DstuKey(Hash.KUPYNA_256)])
def test_xades_holds_until_the_document_or_a_signed_property_changes(key):
    data = xades(party("Споживач", ROOT, key=key()))

    assert check(data).valid
    assert check(data, FORGED).problems == (Problem.ANOTHER_DOCUMENT,)
    assert check(data.replace(b"2026-04-01", b"2026-04-02")).problems == (Problem.BROKEN_SIGNATURE,)
    assert check(data.replace(b"act.pdf", b"akt.pdf")).problems == (Problem.BROKEN_SIGNATURE,)


def test_xades_may_hold_its_document_and_a_time_stamp():
    data = xades(uri="#document", stamped_at=NOW)

    assert check(data, at=NOW + 400 * DAY).valid
    assert check(data, None).valid
    assert check(data, FORGED).problems == (Problem.ANOTHER_DOCUMENT,)
    assert check(xades(), None).problems == (Problem.NO_CONTENT,)


def test_xades_must_sign_the_name_of_its_certificate():
    twin = party("Інша особа", ROOT, key=SIGNER.key)
    swapped = xades().replace(b64(SIGNER.certificate.der).encode(), b64(twin.certificate.der).encode())

    assert check(swapped).problems == (Problem.BROKEN_SIGNATURE,)
    assert check(xades(sign_properties=False)).problems == (Problem.BROKEN_SIGNATURE,)


def test_wrapping_the_signed_parts_away_does_not_pass():
    data = xades(uri="#document").decode()
    properties = re.search("<xades:SignedProperties.*</xades:SignedProperties>", data)[0]
    signed_info = re.search("<ds:SignedInfo.*</ds:SignedInfo>", data)[0]

    def with_object(text, hidden):
        return text.replace("</ds:Signature>", f"<ds:Object>{hidden}</ds:Object></ds:Signature>").encode()

    moved = with_object(data.replace('Id="properties"', 'Id="forged"'), properties)
    decoy = with_object(data, b64(FORGED))
    same_id = with_object(data.replace(b64(DOCUMENT), b64(FORGED)), f'<a Id="document">{b64(DOCUMENT)}</a>')

    assert check(moved).problems == (Problem.BROKEN_SIGNATURE,)
    assert check(decoy, FORGED).problems == (Problem.ANOTHER_DOCUMENT,)
    assert reason(same_id, FORGED) is Reason.FORBIDDEN_CONSTRUCT
    assert reason(data.replace(signed_info, signed_info * 2).encode()) is Reason.DAMAGED


@pytest.mark.parametrize("uri", ["http://files.example/act.pdf", "../act.pdf", "%2E%2E/act.pdf", "/act.pdf"])
def test_outside_references_are_refused(uri):
    assert reason(xades(uri=uri)) is Reason.FORBIDDEN_CONSTRUCT


def test_a_dtd_is_refused():
    assert reason(b'<!DOCTYPE a [<!ENTITY b "c">]>' + xades()) is Reason.FORBIDDEN_CONSTRUCT


@pytest.mark.parametrize("build", ARCHIVES)
def test_an_archive_must_hold_the_document_signed_and_nothing_unsigned(build):
    files = build()
    swapped = archive(files | {"act.pdf": FORGED})

    assert check(archive(files)).container is ARCHIVES[build]
    assert check(archive(files)).valid
    assert check(archive(files), None).valid
    assert check(archive(files), FORGED).problems == (Problem.ANOTHER_DOCUMENT,)
    for content in (DOCUMENT, FORGED, None):
        assert check(swapped, content).problems == (Problem.ANOTHER_DOCUMENT,)


@pytest.mark.parametrize("build", [containers.asic_e_cades, containers.asic_e_xades])
def test_a_document_slipped_into_an_archive_is_not_signed(build):
    data = archive(build() | {"other.pdf": FORGED})

    assert check(data, FORGED).problems == (Problem.ANOTHER_DOCUMENT,)
    assert check(data).problems == (Problem.ALTERED_AFTER_SIGNING,)


def test_an_archive_may_have_several_signatures_and_ukrainian_names():
    files = containers.asic_e_xades("акт 1.pdf", "%D0%B0%D0%BA%D1%82%201.pdf")
    verdict = check(archive(files | {"META-INF/signatures002.xml": xades(OTHER, uri="акт 1.pdf")}))

    assert [signer.valid for signer in verdict.signers] == [True, True]


def test_an_archive_with_a_repeated_or_escaping_name_is_refused():
    twice = archive(containers.asic_s() | {"akt.pdf": FORGED}).replace(b"akt.pdf", b"act.pdf")

    assert reason(twice) is Reason.FORBIDDEN_CONSTRUCT
    assert reason(archive(containers.asic_s() | {"../a": b""})) is Reason.FORBIDDEN_CONSTRUCT
