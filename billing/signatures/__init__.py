"""Verifies Ukrainian qualified signatures. It holds no private key, reads no clock and opens no socket."""

from datetime import datetime

from billing.signatures.certificates import Certificate, load_certificates
from billing.signatures.limits import MAX_FILE_BYTES
from billing.signatures.results import (
    Container,
    MalformedError,
    Problem,
    Reason,
    Revocation,
    Signer,
    Verification,
)
from billing.signatures.revocation import RevocationSource
from billing.signatures.trust import TrustStore

__all__ = [
    "MAX_FILE_BYTES",
    "Certificate",
    "Container",
    "MalformedError",
    "Problem",
    "Reason",
    "Revocation",
    "RevocationSource",
    "Signer",
    "TrustStore",
    "Verification",
    "load_certificates",
    "verify",
]


def verify(
    data: bytes,
    *,
    content: bytes | None,
    trust: TrustStore,
    at: datetime,
    revocation: RevocationSource | None = None,
) -> Verification:
    """Judge every signature in `data` as a signature of exactly `content`.

    Without `content`, the document inside the container stands for it. `at` is the time of the upload.
    Raises `MalformedError` for a file that holds no readable signature or is over a limit.
    """
    from billing.signatures.verifier import verify_file

    return verify_file(data, content=content, trust=trust, at=at, source=revocation)
