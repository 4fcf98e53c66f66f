"""The codes that an application holds, each with the one function that checks it."""

from collections.abc import Callable

from billing.core import codes
from offers.terms import ConsumerKind

_CHECKS: dict[str, Callable[[str], str]] = {
    "tax_id": codes.rnokpp,
    "passport": codes.passport,
    "unzr": codes.unzr,
    "phone": codes.phone,
    "payout_iban": codes.iban,
    "eic": codes.eic,
}
FIELDS = frozenset(_CHECKS)


def clean(field: str, text: str, *, kind: str = "") -> str:
    """The clean form of one of `FIELDS`, for that kind of consumer. Raises `InvalidCodeError`."""
    if field == "tax_id" and kind == ConsumerKind.COMPANY:
        return codes.edrpou(text)
    return _CHECKS[field](text)
