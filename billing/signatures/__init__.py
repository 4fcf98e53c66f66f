"""Verifies Ukrainian qualified signatures. It holds no private key, reads no clock and opens no socket."""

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
from billing.signatures.verifier import verify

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
