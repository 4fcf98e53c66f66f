import base64

import pytest
from asn1crypto import pem
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.serialization import pkcs7

from billing.signatures import Container, Problem, TrustStore, der, load_certificates, verify
from billing.signatures.algorithms import Hash
from portal.demo import authority
from tests.billing.signatures import pki
from tests.billing.signatures.pki import DAY, DOCUMENT, NOW, OTHER, ROOT, SIGNER, cades, check, flipped, party

KEYS = {
    "DSTU 4145 + GOST 34.311": pki.DstuKey,
    "DSTU 4145 + Kupyna-256": lambda: pki.DstuKey(Hash.KUPYNA_256),
    "ECDSA + SHA-256": pki.EcdsaKey,
    "RSA + SHA-256": pki.RsaKey,
}


@pytest.mark.parametrize("algorithm", KEYS)
def test_a_signature_holds_until_a_byte_of_anything_changes(algorithm):
    signer = party("Споживач 1 (приклад)", ROOT, key=KEYS[algorithm]())
    data = cades(signer)
    verdict = check(data)

    assert (verdict.valid, verdict.container) == (True, Container.CADES_DETACHED)
    assert verdict.signers[0].algorithm == algorithm
    assert check(data, flipped(DOCUMENT, b"234")).problems == (Problem.ANOTHER_DOCUMENT,)
    assert check(flipped(data, data[-20:])).problems == (Problem.BROKEN_SIGNATURE,)
    assert check(flipped(data, (NOW - 200 * DAY).strftime("%Y%m%d%H%M%S").encode())).problems == (
        Problem.BROKEN_SIGNATURE,
    )
    assert check(data.replace("ач 1".encode(), "ач 7".encode())).problems == (
        Problem.BROKEN_SIGNATURE,
        Problem.UNKNOWN_ISSUER,
    )


def test_a_national_chain_works_on_the_long_curve_and_the_long_hashes():
    root = party("Корінь", ca=True, key=pki.DstuKey(Hash.KUPYNA_512, f"{pki.UA}.1.3.1.1.2.9"))
    signer = party("Споживач", root, key=pki.DstuKey(Hash.KUPYNA_384))

    assert check(cades(signer), roots=[root]).valid


def test_the_content_inside_must_be_the_document():
    data = cades(SIGNER, inside=True)

    assert check(data).container is Container.CADES_ENVELOPED
    assert check(data).valid
    assert check(data, None).valid
    assert check(data, DOCUMENT + b" ").problems == (Problem.ANOTHER_DOCUMENT,)
    assert check(flipped(data, DOCUMENT), None).problems == (Problem.BROKEN_SIGNATURE,)


def test_what_is_missing_is_named():
    bare = cades(SIGNER, carried=[])

    assert check(cades(SIGNER), None).problems == (Problem.NO_CONTENT,)
    assert check(bare).problems == (Problem.NO_CERTIFICATE,)
    assert check(bare, known=[SIGNER]).valid


def test_each_signer_is_judged_and_one_bad_signer_spoils_the_file():
    verdict = check(cades(SIGNER, OTHER, party("Чужий")))

    assert [signer.valid for signer in verdict.signers] == [True, True, False]
    assert (verdict.intact, verdict.trusted) == (True, False)


def test_a_document_is_hashed_once_for_all_its_signers(monkeypatch):
    data, hashed, original = cades(SIGNER, OTHER), [], Hash.of
    monkeypatch.setattr(
        Hash, "of", lambda kind, data, *more: hashed.append(data) or original(kind, data, *more)
    )

    assert check(data).valid
    assert hashed.count(DOCUMENT) == 1


@pytest.mark.parametrize(
    "wrap", [base64.b64encode, base64.encodebytes, lambda data: pem.armor("PKCS7", data)]
)
def test_a_signature_may_come_as_text(wrap):
    assert check(wrap(cades(SIGNER))).valid


def test_a_streamed_signature_has_no_lengths_and_its_content_in_pieces():
    def endless(tag, *parts):
        return bytes([tag, 0x80]) + b"".join(parts) + b"\0\0"

    kind, (fields,) = der.parse(cades(SIGNER))
    parts = [part.raw for part in fields]
    pieces = endless(0x24, pki.octets(DOCUMENT[:9]), pki.octets(DOCUMENT[9:]))
    parts[2] = endless(0x30, pki.oid(pki.DATA), endless(0xA0, pieces))

    assert check(endless(0x30, kind.raw, endless(0xA0, endless(0x30, *parts)))).valid


def test_another_librarys_rsa_pss_signature_is_accepted():
    signer = party("Споживач", ROOT, key=pki.RsaKey())
    certificate = x509.load_der_x509_certificate(signer.certificate.der)
    pss = padding.PSS(padding.MGF1(hashes.SHA384()), 48)
    builder = pkcs7.PKCS7SignatureBuilder().set_data(DOCUMENT)
    builder = builder.add_signer(certificate, signer.key.key, hashes.SHA384(), rsa_padding=pss)

    assert check(builder.sign(serialization.Encoding.DER, [pkcs7.PKCS7Options.Binary])).valid


def test_weak_keys_and_hashes_are_unsupported():
    sha224 = cades(SIGNER).replace(pki.oid("2.16.840.1.101.3.4.2.1"), pki.oid("2.16.840.1.101.3.4.2.4"))
    short = cades(party("Споживач", ROOT, key=pki.RsaKey(1024)))

    assert check(sha224).problems == check(short).problems == (Problem.UNSUPPORTED_ALGORITHM,)


@pytest.mark.parametrize(
    ("subject", "attributes", "codes"),
    [
        ({"serial_number": "TINUA-1234567899", "organization_identifier": "NTRUA-12345678"}, {}, "both"),
        ({"serial_number": "401065"}, {"1.1": "1234567899", "2.1": "12345678"}, "both"),
        ({"serial_number": "1234567899"}, {"1.1": "0000000000", "2.1": ""}, "none"),
    ],
)
def test_codes_are_read_from_either_place(subject, attributes, codes):
    directory = pki.sequence(
        *(
            pki.attribute(f"{pki.UA}.11.1.4.{place}", pki.tagged(0x13, code.encode()))
            for place, code in attributes.items()
        )
    )
    holder = party("Споживач", ROOT, subject=subject, extensions=[pki.extension("2.5.29.9", directory)])
    (signer,) = check(cades(holder)).signers

    assert (signer.rnokpp, signer.edrpou) == {"both": ("1234567899", "12345678"), "none": ("", "")}[codes]


def test_certificates_load_from_der_pem_and_bundles():
    both = [ROOT.certificate, SIGNER.certificate]
    text = b"# A note\n".join(pem.armor("CERTIFICATE", each.der) for each in both * 2)

    assert load_certificates(text) == load_certificates(cades(carried=[ROOT, SIGNER])) == both
    assert load_certificates(ROOT.certificate.der) == both[:1]
    assert [(each.is_ca, each.is_self_signed) for each in both] == [(True, True), (False, False)]


def test_the_demos_authority_signs_under_its_own_root_only():
    kept = authority.Authority().root.to_pem()
    issuer = authority.Authority(authority.Holder.from_pem(kept))
    name = "Товариство з обмеженою відповідальністю «Споживач 1» (приклад)"
    trust = TrustStore(load_certificates(issuer.root.certificate))
    data = authority.sign(DOCUMENT, issuer.issue(name, rnokpp="1234567899", edrpou="12345678"))
    (signer,) = verify(data, content=DOCUMENT, trust=trust, at=NOW).signers

    assert (signer.valid, signer.name, signer.tax_id) == (True, name, "12345678")
    assert "TEST ROOT" in signer.issuer
    assert check(data).problems == (Problem.UNKNOWN_ISSUER,)
