"""Whether an issuer has withdrawn a certificate."""

from typing import Protocol


class RevocationSource(Protocol):
    def fetch(self, url: str, ocsp_request: bytes | None) -> bytes | None:
        """POST the OCSP request to `url`, or GET the CRL there if it is None. Give None on any failure.

        The address is always http(s), from a certificate whose chain is already trusted.
        """
