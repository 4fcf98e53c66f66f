"""The certificates that staff trust, and the chain from a signer to one of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from billing.signatures import limits
from billing.signatures.certificates import Certificate
from billing.signatures.results import Problem


@dataclass(frozen=True)
class Chain:
    #: From the signer to a trusted root; empty if none is reached.
    certificates: tuple[Certificate, ...]
    problems: set[Problem]


class TrustStore:
    """Only `roots` are trusted. `intermediates` merely help to reach one, or to find a signer."""

    def __init__(self, roots: Iterable[Certificate] = (), intermediates: Iterable[Certificate] = ()) -> None:
        self.roots = tuple(roots)
        self.intermediates = tuple(intermediates)

    def with_intermediates(self, more: Iterable[Certificate]) -> "TrustStore":
        return TrustStore(self.roots, dict.fromkeys((*self.intermediates, *more)))

    def __iter__(self) -> Iterator[Certificate]:
        return iter(dict.fromkeys((*self.roots, *self.intermediates)))

    def chain(self, certificate: Certificate, at: datetime) -> Chain:
        """A chain that is sound at `at` if there is one, else what is wrong with the first that was found."""
        dates = set()
        if not certificate.in_force(at):
            dates.add(Problem.EXPIRED if at > certificate.valid_until else Problem.NOT_YET_VALID)
        faulty = None
        for path in self._paths((certificate,), iter(range(limits.MAX_ISSUERS_TRIED))):
            if _keeps_the_rules(path) and (dates or all(issuer.in_force(at) for issuer in path)):
                return Chain(path, dates)
            faulty = faulty or Chain(path, dates | {Problem.INVALID_CHAIN})
        return faulty or Chain((), dates | {Problem.UNKNOWN_ISSUER})

    def _paths(
        self, path: tuple[Certificate, ...], tries: Iterator[int]
    ) -> Iterator[tuple[Certificate, ...]]:
        if path[-1] in self.roots:
            yield path
        elif len(path) < limits.MAX_CHAIN_LENGTH:
            for issuer in self:
                if issuer not in path and _names_as_issuer(path[-1], issuer):
                    if next(tries, None) is None:
                        return
                    if is_issued_by(path[-1], issuer):
                        yield from self._paths((*path, issuer), tries)


def _names_as_issuer(certificate: Certificate, issuer: Certificate) -> bool:
    if certificate.issuer_key_id and issuer.key_id:
        return certificate.issuer_key_id == issuer.key_id
    return certificate.issuer_der == issuer.subject_der


@lru_cache(maxsize=512)
def is_issued_by(certificate: Certificate, issuer: Certificate) -> bool:
    return _names_as_issuer(certificate, issuer) and certificate.signed.is_by(issuer.key_info)


def _keeps_the_rules(path: tuple[Certificate, ...]) -> bool:
    return not any(certificate.has_unknown_critical_extension for certificate in path) and all(
        issuer.is_ca
        and "key_cert_sign" in issuer.key_usage
        and (issuer.path_length is None or authorities_below <= issuer.path_length)
        for authorities_below, issuer in enumerate(path[1:])
    )
