import random
import zipfile
from contextlib import suppress
from functools import reduce

import pytest

from billing.signatures import MalformedError, Reason, Revocation, limits, load_certificates
from tests.billing.signatures import containers, pki
from tests.billing.signatures.containers import archive
from tests.billing.signatures.pki import DAY, DOCUMENT, NOW, ROOT, SIGNER, cades, check

PDF = containers.blank_pdf()
ROUNDS = 100


def signed_data(body):
    return pki.sequence(pki.oid("1.2.840.113549.1.7.2"), body)


REFUSALS = {
    "empty": (lambda: b"", Reason.NOT_A_SIGNATURE),
    "text": (lambda: DOCUMENT, Reason.NOT_A_SIGNATURE),
    "a certificate": (lambda: ROOT.certificate.der, Reason.NOT_A_SIGNATURE),
    "a web page": (lambda: b"<html/>", Reason.NOT_A_SIGNATURE),
    "a plain PDF": (lambda: PDF, Reason.UNSIGNED),
    "a plain archive": (lambda: archive({"act.pdf": DOCUMENT}), Reason.UNSIGNED),
    "a bundle": (lambda: cades(carried=[ROOT]), Reason.UNSIGNED),
    "cut short": (lambda: cades(SIGNER)[:-1], Reason.DAMAGED),
    "large": (lambda: bytes(limits.MAX_FILE_BYTES + 1), Reason.TOO_LARGE),
    "a bomb": (lambda: archive({"a": bytes(limits.MAX_UNPACKED_BYTES + 1)}), Reason.TOO_LARGE_UNPACKED),
    "many files": (lambda: archive({str(name): b"" for name in range(51)}), Reason.TOO_MANY_PARTS),
    "many signers": (lambda: cades(*[SIGNER] * 11), Reason.TOO_MANY_SIGNERS),
    "many elements": (lambda: signed_data(b"\5\0" * (limits.MAX_ELEMENTS + 1)), Reason.TOO_MANY_PARTS),
    "deep": (
        lambda: signed_data(reduce(lambda part, _: pki.sequence(part), range(50), b"")),
        Reason.TOO_DEEP,
    ),
    "deep without lengths": (lambda: signed_data(b"\x30\x80" * 5000), Reason.TOO_DEEP),
    "long without lengths": (lambda: signed_data(b"\x30\x80" + b"\5\0" * 30_000), Reason.TOO_MANY_PARTS),
    "deep XML": (lambda: b"<a>" * 50 + b"</a>" * 50, Reason.TOO_DEEP),
}
SAMPLES = {
    "detached": (cades(SIGNER), DOCUMENT),
    "enveloped": (cades(SIGNER, inside=True, unsigned=pki.stamped(NOW), crls=[pki.crl(ROOT)]), DOCUMENT),
    "xades": (containers.xades(uri="#document", stamped_at=NOW), DOCUMENT),
    "asic": (archive(containers.asic_e_cades()), DOCUMENT),
    "stored asic": (archive(containers.asic_e_xades(), zipfile.ZIP_STORED), DOCUMENT),
    "pades": (containers.pades(PDF), PDF),
}


def mutations(data, seed):
    chance = random.Random(seed)
    for _ in range(ROUNDS):
        start = chance.randrange(len(data))
        end = start + chance.choice([1, 1, 1, 1, 2, 16])
        flipped = bytes(byte ^ 1 << chance.randrange(8) for byte in data[start:end])
        edge = bytes([chance.choice([0, 0x30, 0x80, 0x84, 0xFF])]) * (end - start)
        yield (
            data[:start]
            + chance.choice([flipped, flipped, edge, edge, b"", data[start:end] * 2])
            + data[end:]
        )


@pytest.mark.parametrize("case", REFUSALS)
def test_a_file_that_cannot_be_judged_is_refused_with_its_reason(case):
    build, reason = REFUSALS[case]
    with pytest.raises(MalformedError) as refusal:
        check(build())

    assert refusal.value.reason is reason


@pytest.mark.parametrize("sample", SAMPLES)
def test_no_mutation_crashes_or_passes_for_another_signer_time_or_document(sample):
    data, content = SAMPLES[sample]
    (genuine,) = check(data, content).signers
    assert genuine.valid

    for mutant in mutations(data, sample):
        with suppress(MalformedError):
            for signer in check(mutant, content).signers:
                assert signer.valid == (not signer.problems)
                assert signer.timestamped_at in (None, genuine.timestamped_at)
                if signer.valid:
                    assert (signer.fingerprint, signer.claimed_at) == (
                        genuine.fingerprint,
                        genuine.claimed_at,
                    )
                    assert not check(mutant, pki.flipped(content, content)).intact


def test_no_mutated_certificate_crashes_or_stays_issued():
    for mutant in mutations(SIGNER.certificate.der, "certificate"):
        with suppress(MalformedError):
            (certificate,) = load_certificates(mutant)
            is_trusted = check(cades(pki.Party(SIGNER.key, certificate))).trusted
            assert is_trusted == (certificate == SIGNER.certificate)


def test_no_mutation_turns_a_revocation_into_a_good_answer():
    address = pki.tagged(0x86, b"http://ca.example/")
    extensions = [
        pki.extension(
            "1.3.6.1.5.5.7.1.1", pki.sequence(pki.sequence(pki.oid("1.3.6.1.5.5.7.48.1"), address))
        ),
        pki.extension("2.5.29.31", pki.sequence(pki.sequence(pki.tagged(0xA0, pki.tagged(0xA0, address))))),
    ]
    holder = pki.party("Споживач", ROOT, extensions=extensions)
    data = cades(holder)

    class Source(bytes):
        def fetch(self, url, ocsp_request):
            return bytes(self)

    for answer in (pki.crl(ROOT, (holder, NOW - DAY, 1)), pki.ocsp(holder, ROOT, revoked_at=NOW - DAY)):
        assert check(data, source=Source(answer)).revocation is Revocation.REVOKED
        for mutant in mutations(answer, "answer"):
            assert check(data, source=Source(mutant)).revocation is not Revocation.GOOD
