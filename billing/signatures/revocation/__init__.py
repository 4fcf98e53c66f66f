"""Whether an issuer has withdrawn a certificate, by the answers in the file and those that can be fetched."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from typing import Protocol

from billing.signatures import der, limits
from billing.signatures.certificates import Certificate
from billing.signatures.evidence import Evidence
from billing.signatures.results import Revocation, worst_revocation
from billing.signatures.revocation import lists, ocsp
from billing.signatures.revocation.status import Status

_MAX_ADDRESSES = 3


class RevocationSource(Protocol):
    def fetch(self, url: str, ocsp_request: bytes | None) -> bytes | None:
        """POST the OCSP request to `url`, or GET the CRL there if it is None. Give None on any failure.

        The address is always http(s), from a certificate whose chain is already trusted.
        """


class RevocationCheck:
    """Serves one file, and asks each question once."""

    def __init__(self, evidence: Evidence, source: RevocationSource | None) -> None:
        self._evidence, self._source = evidence, source
        self._fetched: dict[tuple[str, bytes | None], bytes | None] = {}
        self._lists: dict[bytes, lists.RevocationList] = {}

    def of_chain(self, chain: tuple[Certificate, ...], at: datetime) -> Revocation:
        """Good only if every certificate below the root is. The chain must be a trusted one."""
        outcomes = set()
        for issuer, certificate in pairwise(reversed(chain)):
            outcomes.add(self._of_certificate(certificate, issuer, at))
            if Revocation.REVOKED in outcomes:
                break
        return worst_revocation(outcomes)

    def _of_certificate(self, certificate: Certificate, issuer: Certificate, at: datetime) -> Revocation:
        def outcomes(statuses: list[Status]) -> set[Revocation]:
            return {status.outcome(certificate, at) for status in statuses} - {Revocation.NOT_CHECKED}

        # The signer chose the answers in the file, so a good one there does not spare the question.
        found: set[Revocation] = set()
        for url in certificate.ocsp_urls[:_MAX_ADDRESSES]:
            if not found and self._source:
                answer = self._fetch(url, ocsp.request(certificate, issuer))
                found = outcomes(self._by_ocsp([answer], certificate, issuer))
        if not found:
            urls = certificate.crl_urls[:_MAX_ADDRESSES] + certificate.delta_crl_urls[:_MAX_ADDRESSES]
            found = outcomes(self._by_lists([self._fetch(url, None) for url in urls], certificate, issuer))
        found |= outcomes(self._by_ocsp(self._evidence.ocsp_answers, certificate, issuer))
        found |= outcomes(self._by_lists(self._evidence.crls, certificate, issuer))
        return worst_revocation(found)

    def _fetch(self, url: str, request: bytes | None) -> bytes | None:
        if self._source and (url, request) not in self._fetched:
            answer = self._source.fetch(url, request)
            self._fetched[url, request] = answer if answer and len(answer) <= limits.MAX_FILE_BYTES else None
        return self._fetched.get((url, request))

    def _by_ocsp(
        self, answers: Iterable[bytes | None], certificate: Certificate, issuer: Certificate
    ) -> list[Status]:
        found = []
        for answer in filter(None, answers):
            with suppress(*der.UNREADABLE):
                found += ocsp.Answer(answer).statuses(certificate, issuer, self._evidence.trust)
        return found

    def _by_lists(
        self, values: Iterable[bytes | None], certificate: Certificate, issuer: Certificate
    ) -> list[Status]:
        readable = []
        for value in filter(None, values):
            with suppress(*der.UNREADABLE):
                if value not in self._lists:
                    self._lists[value] = lists.RevocationList(value)
                readable.append(self._lists[value])
        try:
            return lists.statuses(readable, certificate, issuer)
        except der.UNREADABLE:
            return []
