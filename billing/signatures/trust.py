"""The certificates that staff trust, and the chain from a signer to one of them."""

from collections.abc import Iterable

from billing.signatures.certificates import Certificate


class TrustStore:
    """Only `roots` are trusted. `intermediates` merely help to reach one, or to find a signer."""

    def __init__(self, roots: Iterable[Certificate] = (), intermediates: Iterable[Certificate] = ()) -> None:
        self.roots = tuple(roots)
        self.intermediates = tuple(intermediates)
