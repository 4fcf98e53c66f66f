"""The codes that an application holds, each with the one function that checks it."""

import re
from collections.abc import Callable
from datetime import date
from itertools import cycle

from django.utils.translation import gettext as _

from billing.core import codes
from offers.terms import ConsumerKind


def unzr(text: str) -> str:
    """A record number in the demographic register: a birthday, a hyphen and five digits."""
    digits = codes.compact(text).replace("-", "")
    if not re.fullmatch(r"[0-9]{13}", digits):
        raise codes.InvalidCodeError(_("A UNZR has 13 digits, written as YYYYMMDD-XXXXX."))
    try:
        date.fromisoformat(digits[:8])
    except ValueError:
        raise codes.InvalidCodeError(_("A UNZR starts with the date of birth, as YYYYMMDD.")) from None
    if sum(int(digit) * weight for digit, weight in zip(digits[:12], cycle((7, 3, 1)))) % 10 != int(
        digits[12]
    ):
        raise codes.InvalidCodeError(_("The UNZR’s check digit does not match: look for a typing error."))
    return f"{digits[:8]}-{digits[8:]}"


def passport(text: str) -> str:
    """An ID card's nine digits, or a booklet's Cyrillic series and six digits."""
    to_cyrillic = {latin: cyrillic for cyrillic, latin in codes.LOOK_ALIKES.items()}
    number = codes.compact(text.replace("№", "")).upper().translate(to_cyrillic)
    if not re.fullmatch(r"[0-9]{9}|[А-ЯІЇЄҐ]{2}[0-9]{6}", number):
        raise codes.InvalidCodeError(
            _("Write an ID card’s 9 digits, or a passport’s 2 letters and 6 digits.")
        )
    return number


_CHECKS: dict[str, Callable[[str], str]] = {
    "tax_id": codes.rnokpp,
    "passport": passport,
    "unzr": unzr,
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
