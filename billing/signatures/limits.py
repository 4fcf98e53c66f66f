"""The bounds on what a stranger's file may cost."""

from billing.signatures.results import MalformedError, Reason

MIB = 1024 * 1024

MAX_FILE_BYTES = 20 * MIB
MAX_UNPACKED_BYTES = 20 * MIB
MAX_XML_BYTES = 4 * MIB
MAX_CERTIFICATE_BYTES = 32 * 1024
MAX_TOKEN_BYTES = 256 * 1024
MAX_NESTING = 40
MAX_ELEMENTS = 200_000
MAX_SIGNERS = 10
MAX_ARCHIVE_FILES = 50
MAX_CERTIFICATES = 100
MAX_TIMESTAMPS = 4
MAX_REVOCATION_ANSWERS = 20
MAX_PDF_REVISIONS = 30
MAX_CHAIN_LENGTH = 6
MAX_ISSUERS_TRIED = 24
#: All that is hashed or canonicalised, so that a file cannot ask for slow work many times over.
MAX_PROCESSED_BYTES = 48 * MIB


def require_at_most(count: int, limit: int, reason: Reason = Reason.TOO_MANY_PARTS) -> None:
    if count > limit:
        raise MalformedError(reason)
