"""What the verifier answers with: codes and facts, which the caller puts into words."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum


class Container(StrEnum):
    CADES_DETACHED = "cades_detached"
    CADES_ENVELOPED = "cades_enveloped"
    ASIC_S = "asic_s"
    ASIC_E = "asic_e"
    XADES = "xades"
    PADES = "pades"


class Revocation(StrEnum):
    GOOD = "good"
    REVOKED = "revoked"
    NOT_CHECKED = "not_checked"


class Problem(StrEnum):
    """Why a signature is not intact (the first six) or not trusted, the most telling cause first."""

    ANOTHER_DOCUMENT = "another_document"
    #: A PDF has more than signatures added to it, or an archive holds a document that nobody signed.
    ALTERED_AFTER_SIGNING = "altered_after_signing"
    #: The signature is detached, and no document was given.
    NO_CONTENT = "no_content"
    NO_CERTIFICATE = "no_certificate"
    UNSUPPORTED_ALGORITHM = "unsupported_algorithm"
    BROKEN_SIGNATURE = "broken_signature"
    UNKNOWN_ISSUER = "unknown_issuer"
    #: The chain reaches a trusted root but breaks a rule, as when an issuer is not a CA.
    INVALID_CHAIN = "invalid_chain"
    WRONG_KEY_USAGE = "wrong_key_usage"
    REVOKED = "revoked"
    EXPIRED = "expired"
    NOT_YET_VALID = "not_yet_valid"


class Reason(StrEnum):
    """Why a file could not be read."""

    NOT_A_SIGNATURE = "not_a_signature"
    NOT_A_CERTIFICATE = "not_a_certificate"
    #: A PDF, archive or bundle with no signature in it.
    UNSIGNED = "unsigned"
    DAMAGED = "damaged"
    #: A DTD, a repeated Id or file name, an outside reference, encryption.
    FORBIDDEN_CONSTRUCT = "forbidden_construct"
    TOO_LARGE = "too_large"
    TOO_LARGE_UNPACKED = "too_large_unpacked"
    TOO_DEEP = "too_deep"
    TOO_MANY_SIGNERS = "too_many_signers"
    TOO_MANY_PARTS = "too_many_parts"


class MalformedError(Exception):
    """The file is not what was asked for, or is over a limit."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, kw_only=True)
class Signer:
    """One signature. Its names and codes are mere claims unless it is `valid`."""

    #: These bytes were signed with the key of this certificate.
    intact: bool
    #: The certificate chains to a trusted root, may sign, was in force and is not known to be revoked.
    trusted: bool
    revocation: Revocation = Revocation.NOT_CHECKED
    #: Empty exactly when the signature is `valid`.
    problems: tuple[Problem, ...] = ()
    name: str = ""
    organisation: str = ""
    rnokpp: str = ""
    edrpou: str = ""
    issuer: str = ""
    #: The certificate's serial number and SHA-256, in hexadecimal.
    serial: str = ""
    fingerprint: str = ""
    #: SHA-256 of the trusted root that the chain ends in.
    root_fingerprint: str = ""
    valid_from: datetime | None = None
    valid_until: datetime | None = None
    algorithm: str = ""
    #: The time of a trusted time-stamp, at which the certificate was judged.
    timestamped_at: datetime | None = None
    #: The time by the signer's own clock. It proves nothing.
    claimed_at: datetime | None = None

    @property
    def valid(self) -> bool:
        return self.intact and self.trusted

    @property
    def tax_id(self) -> str:
        """The organisation's ЄДРПОУ if the certificate has one, else the person's РНОКПП."""
        return self.edrpou or self.rnokpp


@dataclass(frozen=True)
class Verification:
    """The verdict on a file with at least one signer. A property holds only if it holds for all of them."""

    container: Container
    signers: tuple[Signer, ...]

    @property
    def intact(self) -> bool:
        return all(signer.intact for signer in self.signers)

    @property
    def trusted(self) -> bool:
        return all(signer.trusted for signer in self.signers)

    @property
    def valid(self) -> bool:
        return self.intact and self.trusted

    @property
    def revocation(self) -> Revocation:
        return worst_revocation({signer.revocation for signer in self.signers})

    @property
    def problems(self) -> tuple[Problem, ...]:
        return in_order({problem for signer in self.signers for problem in signer.problems})


def in_order(problems: set[Problem]) -> tuple[Problem, ...]:
    return tuple(problem for problem in Problem if problem in problems)


def worst_revocation(outcomes: set[Revocation]) -> Revocation:
    if Revocation.REVOKED in outcomes:
        return Revocation.REVOKED
    return Revocation.GOOD if outcomes == {Revocation.GOOD} else Revocation.NOT_CHECKED
