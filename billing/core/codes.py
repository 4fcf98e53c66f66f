"""Identifiers as people type them. Each function returns the clean form or raises `InvalidCodeError`."""

import re
import unicodedata
from datetime import date
from itertools import cycle

import phonenumbers
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _
from stdnum import iban as ibans
from stdnum.eu import eic as eics
from stdnum.ua import edrpou as edrpous
from stdnum.ua import rntrc

from billing.core.errors import RefusedError

#: Cyrillic capitals to the Latin ones that look the same.
LOOK_ALIKES = str.maketrans("АВЕІКМНОРСТУХ", "ABEIKMHOPCTYX")

_SPACING = re.compile(r"[\s\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_LONGEST_EMAIL = 254


class InvalidCodeError(RefusedError):
    """The message says what is wrong, and leaves it to the caller to show the text."""


def compact(text: str) -> str:
    """Without spaces, invisible marks, or the apostrophe by which a spreadsheet keeps digits as text."""
    return _SPACING.sub("", unicodedata.normalize("NFKC", text)).translate(_DASHES).lstrip("'")


def latin(text: str) -> str:
    """Compact, in capitals, and with Latin letters for their Cyrillic look-alikes."""
    return compact(text).upper().translate(LOOK_ALIKES)


def eic(text: str) -> str:
    code = latin(text)
    if len(code) != 16:
        raise InvalidCodeError(_("An EIC has 16 characters, and this one has %d.") % len(code))
    if not re.fullmatch(r"[0-9A-Z-]+", code):
        raise InvalidCodeError(_("An EIC has only Latin letters, digits and hyphens."))
    if not eics.is_valid(code):
        raise InvalidCodeError(_("The EIC’s check character does not match: look for a typing error."))
    return code


def edrpou(text: str) -> str:
    """Eight digits. Up to three leading zeros that a spreadsheet dropped are put back."""
    digits = compact(text)
    if not re.fullmatch(r"[0-9]{5,8}", digits):
        raise InvalidCodeError(_("An EDRPOU code has 8 digits."))
    code = digits.zfill(8)
    if not int(code) or not edrpous.is_valid(code):
        if code != digits:
            raise InvalidCodeError(_("An EDRPOU code has 8 digits."))
        raise InvalidCodeError(_("The EDRPOU code’s check digit does not match: look for a typing error."))
    return code


def rnokpp(text: str) -> str:
    code = compact(text)
    if not re.fullmatch(r"[0-9]{10}", code):
        raise InvalidCodeError(_("An RNOKPP has 10 digits."))
    if not int(code) or not rntrc.is_valid(code):
        raise InvalidCodeError(_("The RNOKPP’s check digit does not match: look for a typing error."))
    return code


def unzr(text: str) -> str:
    """A record number in the demographic register: a birthday, a hyphen and five digits."""
    digits = compact(text).replace("-", "")
    if not re.fullmatch(r"[0-9]{13}", digits):
        raise InvalidCodeError(_("A UNZR has 13 digits, written as YYYYMMDD-XXXXX."))
    try:
        date.fromisoformat(digits[:8])
    except ValueError:
        raise InvalidCodeError(_("A UNZR starts with the date of birth, as YYYYMMDD.")) from None
    # The check digit is that of a passport's machine-readable zone (ICAO 9303).
    weighted = sum(int(digit) * weight for digit, weight in zip(digits[:12], cycle((7, 3, 1))))
    if weighted % 10 != int(digits[12]):
        raise InvalidCodeError(_("The UNZR’s check digit does not match: look for a typing error."))
    return f"{digits[:8]}-{digits[8:]}"


def passport(text: str) -> str:
    """An ID card's nine digits, or a booklet's Cyrillic series and six digits."""
    to_cyrillic = {latin: cyrillic for cyrillic, latin in LOOK_ALIKES.items()}
    number = compact(text.replace("№", "")).upper().translate(to_cyrillic)
    if not re.fullmatch(r"[0-9]{9}|[А-ЯІЇЄҐ]{2}[0-9]{6}", number):
        raise InvalidCodeError(_("Write an ID card’s 9 digits, or a passport’s 2 letters and 6 digits."))
    return number


def iban(text: str) -> str:
    """An account in a Ukrainian bank."""
    code = latin(text).replace("-", "").removeprefix("IBAN").removeprefix(":")
    if not re.fullmatch(r"UA[0-9]{8}[0-9A-Z]{19}", code):
        raise InvalidCodeError(_("A Ukrainian IBAN is UA and 27 digits."))
    if not code[4:].strip("0") or not ibans.is_valid(code):
        raise InvalidCodeError(_("The IBAN’s check digits do not match: look for a typing error."))
    return code


def phone(text: str) -> str:
    """`+380671234567`. With no country code it is Ukrainian. Its length is checked, not its existence."""
    typed = compact(text)
    try:
        # The library would read letters as the keys of a phone, and take the first of two numbers.
        number = phonenumbers.parse(typed, "UA") if re.fullmatch(r"\(?\+?[0-9().-]+", typed) else None
    except phonenumbers.NumberParseException:
        number = None
    if (
        number is None
        or not number.national_number
        or phonenumbers.is_possible_number_with_reason(number) != phonenumbers.ValidationResult.IS_POSSIBLE
        or (number.country_code == 380 and not _fits_ukraine(str(number.national_number)))
    ):
        raise InvalidCodeError(_("Write one phone number with its code, such as +380 67 123 45 67."))
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)


def _fits_ukraine(national: str) -> bool:
    """Only toll-free and premium numbers may have a tenth digit."""
    return len(national) == 9 or (len(national) == 10 and national.startswith(("800", "900")))


def email(text: str) -> str:
    """In lower case. Look-alikes are refused, not replaced: whoever has the address gets the account."""
    address = text.strip().strip("\u200b\ufeff").lower().removeprefix("mailto:")
    if not address.isascii() and re.search(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", address):
        raise InvalidCodeError(_("The e-mail address mixes Latin letters with others: type it again."))
    try:
        validate_email(address)
    except ValidationError:
        raise InvalidCodeError(_("Write one e-mail address, such as name@example.com.")) from None
    if len(address) > _LONGEST_EMAIL:
        raise InvalidCodeError(_("Write one e-mail address, such as name@example.com."))
    return address
