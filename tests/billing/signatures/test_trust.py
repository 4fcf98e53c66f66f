import pytest

from billing.signatures import Problem
from tests.billing.signatures import pki
from tests.billing.signatures.pki import DAY, NOW, OTHER, ROOT, SIGNER, cades, check, party, stamped

UNKNOWN_CRITICAL = [pki.extension("1.2.3.4", pki.sequence(), critical=True)]


def under(*issuers):
    signer = party("Споживач", issuers[-1])
    return cades(signer, carried=[signer, *issuers])


def test_an_intermediate_may_come_from_the_file_or_the_store_but_is_no_root():
    issuer = party("Надавач", ROOT, ca=True, path_length=0)
    data = cades(party("Споживач", issuer))

    assert check(under(issuer)).signers[0].root_fingerprint == ROOT.certificate.fingerprint
    assert check(under(issuer)).valid
    assert check(data, known=[issuer]).valid
    assert check(data).problems == (Problem.UNKNOWN_ISSUER,)
    assert check(data, roots=[], known=[issuer, ROOT]).problems == (Problem.UNKNOWN_ISSUER,)


def test_a_self_made_root_with_a_real_roots_name_and_key_id_is_unknown():
    impostor = party(ROOT.certificate.subject, ca=True, key_id=ROOT.certificate.key_id)
    verdict = check(under(impostor))

    assert impostor.certificate.subject_der == ROOT.certificate.subject_der
    assert (verdict.intact, verdict.problems) == (True, (Problem.UNKNOWN_ISSUER,))


@pytest.mark.parametrize(
    "fault",
    [
        {"ca": False},
        {"ca": False, "usage": {"key_cert_sign"}},
        {"ca": True, "usage": {"crl_sign"}},
        {"ca": True, "until": NOW - DAY},
        {"ca": True, "extensions": UNKNOWN_CRITICAL},
    ],
)
def test_an_issuer_must_be_an_authority_in_force(fault):
    assert check(under(party("Надавач", ROOT, **fault))).problems == (Problem.INVALID_CHAIN,)


def test_a_path_may_be_no_longer_than_its_issuers_and_the_limit_allow():
    first = party("Надавач", ROOT, ca=True, path_length=0)
    issuers = [ROOT]
    for number in range(5):
        issuers.append(party(f"Надавач {number}", issuers[-1], ca=True))

    assert check(under(first, party("Філія", first, ca=True))).problems == (Problem.INVALID_CHAIN,)
    assert check(under(*issuers[:-1])).valid
    assert check(under(*issuers)).problems == (Problem.UNKNOWN_ISSUER,)


def test_issuers_that_certify_each_other_lead_nowhere():
    first = party("Надавач", ca=True)
    copies = [party("Надавач", first, ca=True, key=first.key) for _ in range(40)]

    assert check(under(*copies)).problems == (Problem.UNKNOWN_ISSUER,)


def test_a_renewed_issuer_is_found_behind_its_expired_certificate():
    old = party("Надавач", ROOT, ca=True, until=NOW - DAY)

    assert check(under(old, party("Надавач", ROOT, ca=True, key=old.key))).valid


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        ({"usage": {"key_agreement"}}, Problem.WRONG_KEY_USAGE),
        ({"usage": {"digital_signature"}}, Problem.WRONG_KEY_USAGE),
        ({"purposes": ["time_stamping"]}, Problem.WRONG_KEY_USAGE),
        ({"until": NOW - DAY}, Problem.EXPIRED),
        ({"since": NOW + DAY}, Problem.NOT_YET_VALID),
        ({"extensions": UNKNOWN_CRITICAL}, Problem.INVALID_CHAIN),
    ],
)
def test_the_signers_certificate_must_be_for_signing_and_in_force(fault, problem):
    assert check(cades(party("Споживач", ROOT, **fault))).problems == (problem,)


def test_a_trusted_time_stamp_decides_when_the_certificate_is_judged():
    (signer,) = check(cades(SIGNER, unsigned=stamped(NOW)), at=NOW + 400 * DAY).signers

    assert (signer.valid, signer.timestamped_at, signer.claimed_at) == (True, NOW, NOW - 200 * DAY)
    assert check(cades(SIGNER, unsigned=stamped(NOW + 400 * DAY))).problems == (Problem.EXPIRED,)


@pytest.mark.parametrize(
    "stamp",
    [
        stamped(NOW, subject=b"another signature"),
        stamped(NOW, OTHER),
        stamped(NOW, party("Власний годинник", purposes=["time_stamping"])),
        stamped(NOW, party("Служба часу", ROOT, purposes=["time_stamping"], since=NOW + DAY)),
        lambda value: stamped(NOW + DAY)(value).replace(b"20260409", b"20260408"),
        lambda value: pki.attribute(f"{pki.PKCS9}.16.2.14", pki.sequence()),
    ],
    ids=["other imprint", "no purpose", "untrusted", "not in force", "backdated", "empty"],
)
def test_any_other_time_stamp_counts_for_nothing(stamp):
    (signer,) = check(cades(SIGNER, unsigned=stamp), at=NOW + 400 * DAY).signers

    assert (signer.problems, signer.timestamped_at) == ((Problem.EXPIRED,), None)
