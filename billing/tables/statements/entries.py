"""What every statement comes to, and the parsers of values that the formats share."""

import re
from dataclasses import dataclass
from datetime import date, time
from enum import StrEnum

from django.utils.translation import gettext as _

from billing.core import codes
from billing.tables.problems import UnreadableError

HRYVNIA = "UAH"
MOST_HRYVNIAS = 10**12
LONGEST_ACCOUNT = 34
LONGEST_REFERENCE = 80

_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?e\+\d+", re.I)


class Format(StrEnum):
    IBANK = "iBank2"
    PRIVAT = "Приват24"
    OSCHAD = "Ощадбанк"
    CAMT = "camt.053"


@dataclass(frozen=True, kw_only=True, slots=True)
class Entry:
    #: Its row in a table, or its place among an XML file's entries.
    number: int
    #: The account that the statement is of.
    account: str
    currency: str
    booked_on: date
    #: To the minute, by the bank's clock.
    booked_time: time | None = None
    #: Hundredths of the currency, never zero. Outgoing money is negative.
    amount: int
    bank_id: str = ""
    document_number: str = ""
    party_name: str = ""
    party_tax_id: str = ""
    party_account: str = ""
    purpose: str = ""
    #: The bank takes back an earlier entry.
    is_reversal: bool = False
    #: Several payments whose own sums the bank did not give in full.
    is_batch: bool = False


@dataclass(frozen=True)
class Statement:
    format: Format
    entries: list[Entry]
    warnings: list[str]


def account(text: str) -> str:
    """An IBAN of any country, or an account's bare number."""
    if not (code := party_account(text)):
        raise UnreadableError(_("This is not the number of a bank account."))
    return code


def party_account(text: str) -> str:
    """Empty for what is no account, such as a masked card's number."""
    code = codes.latin(text)
    return code if re.fullmatch(rf"[0-9A-Z/-]{{1,{LONGEST_ACCOUNT}}}", code) else ""


def currency(text: str) -> str:
    code = text.strip(". ").upper()
    if code in ("980", "ГРН", "₴"):
        return HRYVNIA
    if not re.fullmatch(r"[A-Z]{3}|[0-9]{1,3}", code):
        raise UnreadableError(_("Write the currency’s code, such as UAH."))
    return code


def reference(text: str) -> str:
    """An id or number. Empty for a placeholder, and for one that a spreadsheet has rounded."""
    code = codes.compact(text).upper().lstrip("0")
    if len(code) > LONGEST_REFERENCE:
        raise UnreadableError(_("The text is longer than %d characters.") % LONGEST_REFERENCE)
    return "" if code in ("NOTPROVIDED", "NONREF") or _SCIENTIFIC.fullmatch(code) else code


def tax_id(text: str) -> str:
    """With the zeros that a spreadsheet dropped. Empty for a passport number or a placeholder."""
    digits = re.sub(r"[.,](?=[0-9]{3})", "", codes.compact(text))
    return digits.zfill(8) if re.fullmatch(r"[0-9]{5,10}", digits) and len(set(digits)) > 1 else ""


def free_text(text: str) -> str:
    """On one line. Whatever a payer typed is no reason to refuse a statement."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())
