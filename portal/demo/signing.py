"""Stands in for a signing service, so that a visitor with no key can try the whole path."""

from datetime import datetime

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from billing.signing import trust
from billing.signing.parties import Party
from offers.terms import ConsumerKind
from portal.demo import authority

WAYS = {
    "own": _("Sign as this consumer"),
    "stranger": _("Sign as another person"),
    "other": _("Sign another document"),
}

_ROOT_PATH = "demo/authority.pem"
#: Their check digits are wrong, so they are nobody's.
_OFFICER, _STRANGER = "3000000001", "3000000002"


def signature(pdf: bytes, party: Party, *, way: str, at: datetime) -> bytes:
    """A .p7s file, made in one of `WAYS`. Raises `TrustError` outside a demo."""
    issuer = _trusted_authority(at)
    if way == "stranger":
        key = issuer.issue("Інша особа (приклад)", rnokpp=_STRANGER)
    elif party.kind == ConsumerKind.COMPANY:
        key = issuer.issue("Підписант (приклад)", rnokpp=_OFFICER, edrpou=party.tax_id)
    else:
        key = issuer.issue("Підписант (приклад)", rnokpp=party.tax_id or party.passport)
    return authority.sign(pdf + b"\n" if way == "other" else pdf, key)


@transaction.atomic
def _trusted_authority(at: datetime) -> authority.Authority:
    """Made on first need. If a visitor withdraws its root, it stays withdrawn."""
    if not trust.is_demo():
        raise trust.TrustError(_("Only a demo has a test authority."))
    if not default_storage.exists(_ROOT_PATH):
        default_storage.save(_ROOT_PATH, ContentFile(authority.Authority().root.to_pem()))
    with default_storage.open(_ROOT_PATH) as file:
        root = authority.Holder.from_pem(file.read())
    for certificate in trust.load(root.certificate, author=None, at=at).roots:
        trust.rely_on(certificate, reason="Демонстрація", author=None, at=at)
    return authority.Authority(root)
