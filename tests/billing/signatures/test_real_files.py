"""The verdicts that MANIFEST.json states for files made by real services."""

import json
from datetime import UTC, datetime
from functools import cache

import pytest

from billing.signatures import Problem, Revocation, TrustStore, der, load_certificates, verify
from billing.signatures.containers import xades
from billing.signatures.evidence import Evidence, Stamp
from billing.signatures.revocation import lists, ocsp
from billing.signatures.timestamps import attestation
from billing.signatures.trust import is_issued_by

pytestmark = pytest.mark.shared

ROOTS = ["czo-root-2017", "czo-root-2020", "czo-root-2026-kupyna", "nbu-root-2019", "3da-test-root"]
OTHERS = ["diia-ca-2020", "diia-tsp-2023", "3da-test-signer"]
_load_once = cache(load_certificates)
UNKNOWN = (Problem.UNKNOWN_ISSUER,)
#: The file, its content, the year and month of upload, the problems and the signer's code.
SIGNATURES = [
    ("cms/diia-bes-enveloped.p7s", "cms/fox.txt", (2023, 10), (), "43395033"),
    ("cms/diia-bes-enveloped.p7s", None, (2024, 5), (Problem.EXPIRED,), "43395033"),
    ("cms/diia-t-enveloped.p7s", "cms/fox.txt", (2026, 4), (), "43395033"),
    ("cms/diia-bes-custom-attrs.p7s", "cms/fox.txt", (2023, 10), (), "43395033"),
    ("cms/diia-bes-detached.p7s", "cms/fox.txt", (2023, 10), (), "43395033"),
    (
        "cms/diia-bes-detached.p7s",
        "cms/fox-tampered.txt",
        (2023, 10),
        (Problem.ANOTHER_DOCUMENT,),
        "43395033",
    ),
    ("cms/3da-no-certificate-ski.p7s", None, (2021, 10), (), "2020082600"),
    ("cms/3da-kupyna-detached-wrong-content.p7s", None, (2021, 10), (Problem.NO_CONTENT,), "2020082600"),
    ("cms/test-ca-t-no-tsa-cert.p7s", None, (2021, 8), UNKNOWN, "111111111"),
    ("cms/privatbank-test-2016.p7s", None, (2015, 10), UNKNOWN, "11111111"),
    ("cms/czo-kupyna-timestamp-token.p7s", None, (2026, 5), (*UNKNOWN, Problem.WRONG_KEY_USAGE), "43395033"),
    ("xades/czo-kupyna-bt-detached.xml", "xades/Test.xml", (2026, 5), UNKNOWN, "1234567892"),
]


@pytest.fixture
def read(shared):
    return lambda name: (shared / "data/signatures" / name).read_bytes()


@pytest.fixture
def certificate(read):
    return lambda name: load_certificates(read(f"certs/{name}.cer"))[0]


@pytest.fixture
def trust(certificate):
    return TrustStore(map(certificate, ROOTS), map(certificate, OTHERS))


@pytest.fixture
def bundle(read):
    return _load_once(read("certs/CACertificates-2023-05.p7b"))


@pytest.mark.parametrize(("name", "content", "month", "problems", "code"), SIGNATURES)
def test_a_real_signature_gives_its_verdict(read, trust, name, content, month, problems, code):
    stated = next(entry for entry in json.loads(read("MANIFEST.json")) if entry["file"] == name)
    at = datetime(*month, 1, tzinfo=UTC)
    (signer,) = verify(read(name), content=content and read(content), trust=trust, at=at).signers

    assert (signer.problems, signer.tax_id, signer.name) == (problems, code, stated["signer"])
    assert signer.revocation is Revocation.NOT_CHECKED
    assert stated["algorithm"].startswith(signer.algorithm)


def test_every_signature_in_the_manifest_has_a_verdict_here(read):
    stated = {entry["file"] for entry in json.loads(read("MANIFEST.json")) if "signer" in entry}

    assert stated == {name for name, *_ in SIGNATURES}


@pytest.mark.parametrize("name", ["cms/diia-t-enveloped.p7s", "cms/privatbank-test-2016.p7s"])
def test_real_time_stamps_of_content_are_intact(read, trust, bundle, name):
    _, _, inside, *_, (signer,) = der.parse(read(name))[1][0]
    (token,) = next(values for kind, values in signer[3] if kind.oid == "1.2.840.113549.1.9.16.2.20")

    assert attestation(Stamp(token.raw, inside[1][0].octets), Evidence(trust.with_intermediates(bundle)))


def test_the_real_xades_time_stamp_is_intact(read, trust):
    content, evidence = read("xades/Test.xml"), Evidence(trust)
    (signature,) = xades.read(read("xades/czo-kupyna-bt-detached.xml"), content, lambda _: content, evidence)

    assert attestation(signature.stamps[0], evidence).at == datetime(2026, 4, 27, 5, 35, 58, tzinfo=UTC)


def test_each_real_certificate_reaches_a_root_as_stated(read, trust, certificate):
    for entry in json.loads(read("MANIFEST.json")):
        if "chain_result" in entry:
            (each,) = load_certificates(read(entry["file"]))
            problems = trust.chain(each, each.valid_from).problems
            assert problems == (set() if entry["chain_result"] == "root" else set(UNKNOWN)), entry["file"]
            assert each.subject == entry["subject"]
            assert each.is_self_signed == (each in trust.roots)
    assert "non_repudiation" not in certificate("diia-test-key-agreement").key_usage


def test_real_revocation_answers_are_read(read, certificate, bundle):
    delta = lists.RevocationList(read("revocation/diia-delta-2023.crl"))
    full = lists.RevocationList(read("revocation/czo-full-2016.crl"))
    answer = ocsp.Answer(read("revocation/ocsp-revoked-test-2013.der"))

    assert (delta.is_by(certificate("diia-ca-2020")), list(delta.entries), delta.delta_of) == (
        True,
        [],
        0x0AA99C,
    )
    assert (any(map(full.is_by, bundle)), len(list(full.entries))) == (True, 35)
    assert answer.signed.is_by(answer.certificates[0].key_info)
    assert ocsp.status_in(answer.replies[0]).withdrawal is not None


def test_the_bundles_sha1_root_is_self_signed_but_sha1_issues_nothing(bundle):
    (root,) = (each for each in bundle if each.signed.algorithm[0].oid == "1.2.840.113549.1.1.5")

    assert root.is_self_signed
    assert not is_issued_by(root, root)


@pytest.mark.stack
def test_all_484_certificates_of_the_national_bundle_verify(bundle):
    unverified = [
        each for each in bundle if not (each.is_self_signed or any(is_issued_by(each, by) for by in bundle))
    ]

    assert (len(bundle), unverified) == (484, [])
