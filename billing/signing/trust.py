"""The trust store. Loading a file never makes a root trusted: that is a step of its own."""

from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from billing import signatures
from billing.contracts.models import Supplier
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.signing import queries
from billing.signing.models import Certificate, TrustChange

State = TrustChange.State

#: In the name of the demo's authority, so that the mark travels with its certificate.
TEST_MARK = "(TEST ROOT)"


class TrustError(RefusedError):
    pass


class Loaded(NamedTuple):
    roots: list[Certificate]
    intermediates: int
    #: Stored before.
    skipped: int


def store() -> signatures.TrustStore:
    rows = queries.certificates().filter(state=State.IN_USE).order_by("pk")
    if not is_demo():
        rows = rows.filter(is_test=False)
    found = [(is_root, _parsed(bytes(der))) for is_root, der in rows.values_list("is_root", "der")]
    return signatures.TrustStore(
        roots=[each for is_root, each in found if is_root],
        intermediates=[each for is_root, each in found if not is_root],
    )


def is_demo() -> bool:
    return Supplier.objects.filter(is_demo=True).exists()


@transaction.atomic
def load(data: bytes, *, author: Any, at: datetime) -> Loaded:
    """Store the new certificates of a DER, PEM or p7b file. Raises `TrustError`, and then stores none."""
    try:
        found = signatures.load_certificates(data)
    except signatures.MalformedError:
        raise TrustError(
            _("This is not a DER, PEM or p7b file of certificates, or it is too large.")
        ) from None
    lock("trust store")
    known, new = set(Certificate.objects.values_list("sha256", flat=True)), []
    for each in found:
        if each.fingerprint in known:
            continue
        row = Certificate(
            name=each.subject,
            sha256=each.fingerprint,
            der=each.der,
            is_root=each.is_ca and each.is_self_signed,
            is_test=TEST_MARK in each.subject,
            expires_at=each.valid_until,
        )
        _refuse_test_authority(row)
        row.save()
        row.changes.create(state=State.WAITING if row.is_root else State.IN_USE, author=author, changed_at=at)
        new.append(row)
    roots = [row for row in new if row.is_root]
    return Loaded(roots, len(new) - len(roots), len(found) - len(new))


def rely_on(certificate: Certificate, *, reason: str, author: Any, at: datetime) -> None:
    """Trust a root whose fingerprint was compared, or take a withdrawn certificate back."""
    _refuse_test_authority(certificate)
    certificate.changes.create(state=State.IN_USE, reason=reason, author=author, changed_at=at)


def withdraw(certificate: Certificate, *, reason: str, author: Any, at: datetime) -> None:
    """Verdicts that were given stand."""
    certificate.changes.create(state=State.WITHDRAWN, reason=reason, author=author, changed_at=at)


def _refuse_test_authority(certificate: Certificate) -> None:
    if certificate.is_test and not is_demo():
        raise TrustError(_("“%s” is the demo’s test authority, which only a demo trusts.") % certificate.name)


@lru_cache(maxsize=2048)
def _parsed(der: bytes) -> signatures.Certificate:
    return signatures.Certificate(der)
