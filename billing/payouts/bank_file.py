"""A register as the payment orders that an iBank2 client imports."""

import unicodedata

from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.payouts.models import Payout, Register
from offers.units import hryvnias

ENCODING = "cp1251"
LONGEST_NAME = 40
LONGEST_PURPOSE = 160
_APOSTROPHES = str.maketrans(dict.fromkeys("\u02bc\u2019`", "'"))
#: Without these a company's name would be cut off before its own part begins.
_LEGAL_FORMS = {
    "товариство з обмеженою відповідальністю": "ТОВ",
    "приватне акціонерне товариство": "ПрАТ",
    "публічне акціонерне товариство": "ПАТ",
    "акціонерне товариство": "АТ",
    "приватне підприємство": "ПП",
    "фермерське господарство": "ФГ",
    "фізична особа-підприємець": "ФОП",
}


class NothingToSendError(RefusedError):
    pass


def bank_file(register: Register) -> bytes:
    """Only payouts that still wait, so that a file taken again cannot repeat a confirmed one."""
    waiting = register.payouts.filter(state=Payout.State.REGISTERED).order_by("pk")
    if not (orders := [_order(register, payout) for payout in waiting.iterator()]):
        raise NothingToSendError(_("Every payout of this register is paid or cancelled."))
    return "\r\n".join(["Content-Type=doc/ua_payment\r\n", *orders]).encode(ENCODING)


def _order(register: Register, payout: Payout) -> str:
    values = {
        "DATE_DOC": f"{register.made_on:%d.%m.%Y}",
        "NUM_DOC": payout.pk,
        "AMOUNT": hryvnias(payout.amount),
        "CLN_OKPO": register.payer_tax_id,
        "CLN_ACCOUNT": register.payer_iban,
        "RCPT_NAME": _short_name(_plain(payout.name))[:LONGEST_NAME].rstrip(),
        "RCPT_OKPO": payout.tax_id,
        "RCPT_ACCOUNT": payout.iban,
        "PAYMENT_DETAILS": _plain(f"{payout.number} {payout.ground}")[:LONGEST_PURPOSE].rstrip(),
    }
    return "".join(f"{key}={_plain(str(value))}\r\n" for key, value in values.items())


def _short_name(name: str) -> str:
    for form, short in _LEGAL_FORMS.items():
        if len(name) > LONGEST_NAME and name.lower().startswith(form):
            return short + name[len(form) :]
    return name


def _plain(text: str) -> str:
    """One line in the bank's encoding. A letter that it lacks loses its accent, or is left out."""
    letters = []
    for letter in unicodedata.normalize("NFC", text).translate(_APOSTROPHES):
        if letter.isspace():
            letters.append(b" ")
        elif letter.isprintable():
            bare = unicodedata.normalize("NFKD", letter)
            letters.append(letter.encode(ENCODING, "ignore") or bare.encode(ENCODING, "ignore"))
    return " ".join(b"".join(letters).decode(ENCODING).split())
