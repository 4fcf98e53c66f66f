import pytest
from asn1crypto.ocsp import OCSPRequest

from billing.signatures import Problem, Revocation
from tests.billing.signatures import pki
from tests.billing.signatures.pki import (
    DAY,
    NOW,
    OTHER,
    ROOT,
    cades,
    check,
    crl,
    ocsp,
    party,
    sequence,
    tagged,
)

GOOD, REVOKED, NOT_CHECKED = Revocation.GOOD, Revocation.REVOKED, Revocation.NOT_CHECKED
OCSP, FULL, DELTA = (f"http://ca.example/{name}" for name in ("ocsp", "full.crl", "delta.crl"))
COMPROMISED, SUPERSEDED, ON_HOLD, LIFTED = 1, 4, 6, 8


def point(url):
    return sequence(tagged(0xA0, tagged(0xA0, tagged(0x86, url.encode()))))


ADDRESSES = [
    pki.extension(
        "1.3.6.1.5.5.7.1.1", sequence(sequence(pki.oid("1.3.6.1.5.5.7.48.1"), tagged(0x86, OCSP.encode())))
    ),
    pki.extension("2.5.29.31", sequence(point("ldap://ca.example/list"), point(FULL))),
]
HOLDER = party("Споживач", ROOT, extensions=ADDRESSES)
WITH_DELTA = party(
    "Споживач", ROOT, extensions=[*ADDRESSES, pki.extension("2.5.29.46", sequence(point(DELTA)))]
)
RESPONDER = party("OCSP", ROOT, purposes=["ocsp_signing"])


class Source:
    def __init__(self, answers):
        self.answers, self.asked = answers, {}

    def fetch(self, url, ocsp_request):
        self.asked[url] = ocsp_request
        return self.answers.get(url)


def embedded(answer):
    return lambda value: pki.attribute(f"{pki.PKCS9}.16.2.24", sequence(tagged(0xA1, sequence(answer))))


def scope(value):
    return [pki.extension("2.5.29.28", value, critical=True)]


OCSP_CASES = {
    "by the issuer": (ocsp(HOLDER, ROOT), GOOD),
    "by its responder": (ocsp(HOLDER, ROOT, responder=RESPONDER), GOOD),
    "revoked": (ocsp(HOLDER, ROOT, revoked_at=NOW - DAY), REVOKED),
    "revoked, said long ago": (ocsp(HOLDER, ROOT, revoked_at=NOW - 9 * DAY, at=NOW - 8 * DAY), REVOKED),
    "unknown": (ocsp(HOLDER, ROOT, unknown=True), NOT_CHECKED),
    "stale": (ocsp(HOLDER, ROOT, at=NOW - DAY), NOT_CHECKED),
    "after expiry": (ocsp(HOLDER, ROOT, at=NOW + 400 * DAY), NOT_CHECKED),
    "about another": (ocsp(OTHER, ROOT), NOT_CHECKED),
    "about another issuer's": (ocsp(HOLDER, OTHER, responder=ROOT), NOT_CHECKED),
    "by a mere signer": (ocsp(HOLDER, ROOT, responder=OTHER), NOT_CHECKED),
    "by a stranger": (ocsp(HOLDER, ROOT, responder=party("OCSP", purposes=["ocsp_signing"])), NOT_CHECKED),
    "try later": (sequence(tagged(0x0A, b"\3")), NOT_CHECKED),
    "a web page": (b"<html>", NOT_CHECKED),
}
LIST_CASES = {
    "others only": (crl(ROOT, (OTHER, NOW - DAY, COMPROMISED)), GOOD),
    "listed": (crl(ROOT, (HOLDER, NOW - DAY, COMPROMISED)), REVOKED),
    "on hold": (crl(ROOT, (HOLDER, NOW - DAY, ON_HOLD)), REVOKED),
    "on hold long ago": (crl(ROOT, (HOLDER, NOW - 30 * DAY, ON_HOLD), at=NOW - 20 * DAY), NOT_CHECKED),
    "stale": (crl(ROOT, at=NOW - 8 * DAY), NOT_CHECKED),
    "forged": (crl(ROOT, key=OTHER.key), NOT_CHECKED),
    "a delta alone": (crl(ROOT, delta_of=9), NOT_CHECKED),
    "its own part": (crl(ROOT, extensions=scope(point(FULL))), GOOD),
    "another part": (crl(ROOT, extensions=scope(point(DELTA))), NOT_CHECKED),
    "authorities only": (crl(ROOT, extensions=scope(sequence(tagged(0x82, b"\xff")))), NOT_CHECKED),
    "a web page": (b"<html>", NOT_CHECKED),
}


@pytest.mark.parametrize("case", OCSP_CASES)
def test_an_ocsp_answer_counts_if_it_is_authorised_fresh_and_about_this_certificate(case):
    answer, outcome = OCSP_CASES[case]
    verdict = check(cades(HOLDER), source=Source({OCSP: answer}))

    assert verdict.revocation is outcome
    assert verdict.problems == ((Problem.REVOKED,) if outcome is REVOKED else ())


@pytest.mark.parametrize("case", LIST_CASES)
def test_a_list_counts_if_it_is_the_issuers_fresh_and_covers_the_certificate(case):
    answer, outcome = LIST_CASES[case]

    assert check(cades(HOLDER), source=Source({FULL: answer})).revocation is outcome


@pytest.mark.parametrize(
    ("in_full", "in_delta", "delta_of", "outcome"),
    [
        (None, None, 10, GOOD),
        (None, COMPROMISED, 10, REVOKED),
        (COMPROMISED, None, 10, REVOKED),
        (ON_HOLD, LIFTED, 10, GOOD),
        (None, None, 11, NOT_CHECKED),
        (None, COMPROMISED, 11, REVOKED),
    ],
)
def test_a_delta_brings_its_full_list_up_to_date(in_full, in_delta, delta_of, outcome):
    def entries(reason):
        return [(WITH_DELTA, NOW - 2 * DAY, reason)] if reason else []

    delta = crl(ROOT, *entries(in_delta), at=NOW, number=12, delta_of=delta_of)
    source = Source({FULL: crl(ROOT, *entries(in_full)), DELTA: delta})

    assert check(cades(WITH_DELTA), source=source).revocation is outcome


def test_answers_in_the_file_serve_offline_but_do_not_outweigh_a_fetched_revocation():
    data = cades(HOLDER, unsigned=embedded(ocsp(HOLDER, ROOT)))

    assert check(cades(HOLDER)).revocation is NOT_CHECKED
    assert check(data).revocation is GOOD
    assert check(cades(HOLDER, crls=[LIST_CASES["listed"][0]])).revocation is REVOKED
    assert check(data, source=Source({OCSP: OCSP_CASES["revoked"][0]})).revocation is REVOKED


def test_a_revocation_after_the_time_stamp_leaves_the_signature_good():
    source = Source({FULL: LIST_CASES["listed"][0]})

    assert check(cades(HOLDER, unsigned=pki.stamped(NOW - 5 * DAY)), source=source).revocation is GOOD


@pytest.mark.parametrize(("reason", "counts"), [(COMPROMISED, False), (SUPERSEDED, True)])
def test_a_time_stamp_by_a_stolen_key_counts_for_nothing_whatever_its_date(reason, counts):
    data = cades(
        HOLDER, unsigned=pki.stamped(NOW - 5 * DAY), crls=[crl(ROOT, (pki.CLOCK, NOW - DAY, reason))]
    )

    assert bool(check(data).signers[0].timestamped_at) is counts


def test_the_issuers_are_checked_too():
    issuer = party("Надавач", ROOT, ca=True)

    def outcome(*lists):
        return check(cades(party("Споживач", issuer), crls=[crl(issuer), *lists]), known=[issuer]).revocation

    assert outcome() is NOT_CHECKED
    assert outcome(crl(ROOT)) is GOOD
    assert outcome(crl(ROOT, (issuer, NOW - DAY, SUPERSEDED))) is REVOKED


def test_only_web_addresses_from_a_trusted_chain_are_asked():
    source = Source({})
    for issuer in (party("Чужий", ca=True), OTHER):
        stranger = party("Споживач", issuer, extensions=ADDRESSES)
        clock = party("Годинник", issuer, purposes=["time_stamping"], extensions=ADDRESSES)
        check(cades(stranger, unsigned=pki.stamped(NOW, clock)), known=[issuer], source=source)
    assert source.asked == {}

    check(cades(HOLDER), source=source)
    assert list(source.asked) == [OCSP, FULL]
    asked = OCSPRequest.load(source.asked[OCSP])["tbs_request"]["request_list"][0]["req_cert"]
    assert asked["serial_number"].native == HOLDER.certificate.serial_number
