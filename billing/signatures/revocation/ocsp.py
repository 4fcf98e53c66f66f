"""OCSP questions and answers."""

from asn1crypto import ocsp

from billing.signatures import der, limits
from billing.signatures.algorithms import HASH_OIDS, Family, Hash, Scheme, Signed, hash_named
from billing.signatures.certificates import Certificate, extensions_of
from billing.signatures.evidence import readable_certificates
from billing.signatures.revocation.status import Status, Withdrawal
from billing.signatures.trust import TrustStore, is_issued_by

_GOOD, _ENUMERATED = 0x80, 0x0A
_NONCE = "1.3.6.1.5.5.7.48.1.2"


def request(certificate: Certificate, issuer: Certificate) -> bytes:
    scheme = Scheme.named(certificate.signed.algorithm)
    kind = scheme.hash if scheme.family is Family.DSTU else Hash.SHA1
    identifier = {
        "hash_algorithm": {"algorithm": HASH_OIDS[kind]},
        "issuer_name_hash": kind.of(issuer.subject_der),
        "issuer_key_hash": kind.of(issuer.key_bits),
        "serial_number": certificate.serial_number,
    }
    return ocsp.OCSPRequest({"tbs_request": {"request_list": [{"req_cert": identifier}]}}).dump()


class Answer:
    """A whole response, or the basic one inside it. Raises one of `der.UNREADABLE` for anything else."""

    def __init__(self, data: bytes) -> None:
        limits.require_at_most(len(data), limits.MAX_TOKEN_BYTES)
        whole = der.parse(data)
        if whole[0].tag == _ENUMERATED:
            if any(whole[0].body):
                raise ValueError("The responder declined to answer.")
            whole = der.parse(whole[1][0][1].octets)
        self.signed = Signed.of(whole)
        _, produced, replies, *rest = (part for part in whole[0] if part.tag != der.FIELD_0)
        _refuse_critical(rest)
        self._produced_at = produced.instant
        self.replies = list(replies)
        carried = [member.raw for group in whole.tagged(der.FIELD_0) for member in group]
        self.certificates = readable_certificates(carried[: limits.MAX_CHAIN_LENGTH])

    def statuses(self, certificate: Certificate, issuer: Certificate, known: TrustStore) -> list[Status]:
        replies = [reply for reply in self.replies if _is_about(reply[0], certificate, issuer)]
        if not replies or not self._is_authorised(issuer, known):
            return []
        return [status for reply in replies if (status := status_in(reply))]

    def _is_authorised(self, issuer: Certificate, known: TrustStore) -> bool:
        return any(
            "ocsp_signing" in responder.purposes
            and responder.in_force(self._produced_at)
            and not responder.has_unknown_critical_extension
            and is_issued_by(responder, issuer)
            and self.signed.is_by(responder.key_info)
            for responder in (*self.certificates, *known)
        ) or self.signed.is_by(issuer.key_info)


def _refuse_critical(fields: list[der.Element]) -> None:
    extensions = extensions_of(next((part[0] for part in fields if part.tag == der.FIELD_1), None))
    if any(extension.critical and oid != _NONCE for oid, extension in extensions.items()):
        raise ValueError("The answer has an unknown critical extension.")


def _is_about(identifier: der.Element, certificate: Certificate, issuer: Certificate) -> bool:
    algorithm, name_hash, key_hash, serial = identifier
    if serial.integer != certificate.serial_number:
        return False
    kind = hash_named(algorithm, allow_sha1=True)
    return name_hash.octets == kind.of(issuer.subject_der) and key_hash.octets == kind.of(issuer.key_bits)


def status_in(reply: der.Element) -> Status | None:
    """None if the responder does not know the certificate."""
    _, state, known, *rest = reply
    _refuse_critical(rest)
    next_update_at = next((part[0].instant for part in rest if part.tag == der.FIELD_0), None)
    if state.tag == der.FIELD_1:
        time, *reason = state
        withdrawal = Withdrawal(time.instant, reason[0].body[-1] if reason else 0)
        return Status(known.instant, next_update_at, withdrawal)
    return Status(known.instant, next_update_at, None) if state.tag == _GOOD else None
