"""RFC 3161 time-stamp tokens."""

from dataclasses import dataclass
from datetime import datetime

from billing.signatures import der, limits
from billing.signatures.algorithms import hash_named
from billing.signatures.certificates import Certificate
from billing.signatures.containers.cades import SignedData
from billing.signatures.evidence import Evidence, Stamp

_TOKEN_INFO = "1.2.840.113549.1.9.16.1.4"


@dataclass(frozen=True)
class Attestation:
    """A time-stamping service's word that some bytes existed at a time. It may be anybody's service."""

    service: Certificate
    at: datetime


def attestation(stamp: Stamp, evidence: Evidence) -> Attestation | None:
    """None unless the token is intact, is about the stamp's subject and is by a key meant for time-stamps."""
    if len(stamp.token) > limits.MAX_TOKEN_BYTES:
        return None
    try:
        token = SignedData(stamp.token)
        if token.content_type != _TOKEN_INFO or token.content is None or len(token) != 1:
            return None
        (signature,) = token.signatures(None, evidence)
        service = signature.certificate
        if signature.problems or service is None or "time_stamping" not in service.purposes:
            return None
        _, _, (algorithm, imprint), _, time, *_ = der.parse(token.content)
        if evidence.has_digest(stamp.subject, hash_named(algorithm), imprint.octets, service):
            return Attestation(service, time.instant)
    except der.UNREADABLE:
        pass
    return None
