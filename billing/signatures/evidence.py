"""What the readers of containers share while one file is examined, and what they find."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime

from billing.signatures import limits
from billing.signatures.algorithms import Hash, Scheme, UnsupportedAlgorithmError
from billing.signatures.certificates import Certificate
from billing.signatures.national import dstu, gost
from billing.signatures.results import MalformedError, Problem, Reason
from billing.signatures.trust import TrustStore


@dataclass(frozen=True)
class Stamp:
    """A time-stamp token, as yet unread, and the bytes that it should be about."""

    token: bytes
    subject: bytes


@dataclass
class Signature:
    """One signature, which is intact if it has no problems."""

    certificate: Certificate | None = None
    problems: set[Problem] = field(default_factory=set)
    scheme: Scheme | None = None
    claimed_at: datetime | None = None
    stamps: list[Stamp] = field(default_factory=list)

    def require(self, condition: bool, problem: Problem = Problem.BROKEN_SIGNATURE) -> None:
        if not condition:
            self.problems.add(problem)

    @contextmanager
    def checking(self) -> Iterator[None]:
        try:
            yield
        except UnsupportedAlgorithmError:
            self.problems.add(Problem.UNSUPPORTED_ALGORITHM)


class Evidence:
    """The certificates and revocation answers that a file carries, and the hashes taken so far."""

    def __init__(self, trust: TrustStore) -> None:
        self.trust = trust
        self.crls: list[bytes] = []
        self.ocsp_answers: list[bytes] = []
        self._certificates: set[bytes] = set()
        self._digests: dict[tuple[Hash, bytes, bytes], bytes] = {}
        self._processed_bytes = 0
        self._signers = 0

    def count_signers(self, more: int) -> None:
        self._signers += more
        limits.require_at_most(self._signers, limits.MAX_SIGNERS, Reason.TOO_MANY_SIGNERS)

    def count_work(self, data: bytes) -> None:
        self._processed_bytes += len(data)
        limits.require_at_most(self._processed_bytes, limits.MAX_PROCESSED_BYTES, Reason.TOO_LARGE)

    def add_certificates(self, values: Iterable[bytes]) -> None:
        new = [value for value in dict.fromkeys(values) if value not in self._certificates]
        self._certificates.update(new)
        limits.require_at_most(len(self._certificates), limits.MAX_CERTIFICATES)
        self.trust = self.trust.with_intermediates(readable_certificates(new))

    def add_revocation(self, *, crls: Iterable[bytes], ocsp_answers: Iterable[bytes]) -> None:
        self.crls = list(dict.fromkeys([*self.crls, *crls]))
        self.ocsp_answers = list(dict.fromkeys([*self.ocsp_answers, *ocsp_answers]))
        limits.require_at_most(len(self.crls) + len(self.ocsp_answers), limits.MAX_REVOCATION_ANSWERS)

    def has_digest(self, data: bytes, kind: Hash, expected: bytes, signer: Certificate | None) -> bool:
        """A GOST hash may use the S-box of the signer's key or the default one."""
        own = dstu.sbox_of(signer.key_info) if signer and kind is Hash.GOST else gost.DEFAULT_SBOX
        return any(self._digest(data, kind, sbox) == expected for sbox in (own, gost.DEFAULT_SBOX))

    def _digest(self, data: bytes, kind: Hash, sbox: bytes) -> bytes:
        key = (kind, sbox, data)
        if key not in self._digests:
            self.count_work(data)
            self._digests[key] = kind.of(data, sbox)
        return self._digests[key]


def readable_certificates(values: Iterable[bytes]) -> list[Certificate]:
    found = []
    for value in values:
        with suppress(MalformedError):
            found.append(Certificate(value))
    return found
