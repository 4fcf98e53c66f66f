"""ISO 20022 camt.053. Versions 02 and 08 differ in a few paths, and each is tried in turn."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from django.utils.translation import gettext as _

from billing.tables.columns import Choice
from billing.tables.dates import LONE_DATES
from billing.tables.problems import BadFileError, Problem, UnreadableError
from billing.tables.rows import checked
from billing.tables.statements import entries
from billing.tables.statements.entries import Entry, Format, Statement
from offers.hours import KYIV

T = TypeVar("T")

_OWN_SUM = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
_PURPOSE = (
    "RmtInf/Ustrd",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/AddtlRmtInf",
)
_sign = Choice({1: "CRDT", -1: "DBIT"})
_is_booked = Choice({True: "BOOK", False: "PDNG|INFO|FUTR"})
_flag = Choice({True: "true|1", False: "false|0"})


class _BadElementError(Exception):
    def __init__(self, cause: str, path: str, text: str) -> None:
        self.cause, self.path, self.text = cause, path, text


def is_xml(data: bytes) -> bool:
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def read(name: str, data: bytes) -> Statement:
    """A problem's row is the entry's place in the file, and its column the element."""
    found: list[Entry] = []
    problems, unbooked = [], 0
    nodes = [(statement, node) for statement in _statements(data) for node in statement.iterfind("Ntry")]
    for number, (statement, node) in enumerate(nodes, 1):
        try:
            if _read(node, _is_booked, "Sts/Cd", "Sts"):
                found += [entry for entry in _entries(number, statement, node) if entry.amount]
            else:
                unbooked += 1
        except _BadElementError as error:
            problems.append(Problem(error.cause, number, error.path, error.text))
    if problems:
        raise BadFileError(name, problems)
    warnings = [_("Entries passed over because the bank has not booked them: %d.") % unbooked]
    return Statement(Format.CAMT, found, warnings if unbooked else [])


def _statements(data: bytes) -> list[Element]:
    try:
        root = fromstring(data.lstrip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise UnreadableError(_("A statement may not have a DTD or entities.")) from error
    except (ParseError, LookupError, ValueError) as error:
        raise UnreadableError(_("The XML is cut short or damaged: %s.") % error) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if not (statements := root.findall(".//BkToCstmrStmt/Stmt")):
        raise UnreadableError(_("This XML is not a camt.053 statement."))
    return statements


def _entries(number: int, statement: Element, node: Element) -> list[Entry]:
    sign = _read(node, _sign, "CdtDbtInd")
    amount = sign * _read(node, _kopecks, "Amt")
    whole = Entry(
        number=number,
        account=_read(statement, entries.account, "Acct/Id/IBAN", "Acct/Id/Othr/Id"),
        currency=_currency(node, "Amt") or _read(statement, entries.currency, "Acct/Ccy"),
        booked_on=_read(node, _day, "BookgDt/Dt", "BookgDt/DtTm"),
        amount=amount,
        bank_id=_read(node, entries.reference, "AcctSvcrRef", default=""),
        purpose=entries.free_text(_text(node, "AddtlNtryInf")),
        is_reversal=_read(node, _flag, "RvslInd", default=False),
    )
    details = node.findall("NtryDtls/TxDtls")
    if len(details) < 2:
        return [_detailed(whole, details[0], amount) if details else whole]
    sums = [
        _read(each, _sign, "CdtDbtInd", default=sign) * _read(each, _kopecks, *_OWN_SUM, default=0)
        for each in details
    ]
    if (
        sum(sums) != amount
        or 0 in sums
        or {_currency(each, *_OWN_SUM) for each in details} != {whole.currency}
    ):
        return [replace(whole, purpose="; ".join(filter(None, map(_purpose, details))), is_batch=True)]
    parts = [_detailed(whole, each, part) for each, part in zip(details, sums, strict=True)]
    return [
        replace(part, bank_id=part.bank_id and f"{part.bank_id}#{at}") for at, part in enumerate(parts, 1)
    ]


def _detailed(whole: Entry, details: Element, amount: int) -> Entry:
    # A reversal keeps the parties in the roles that they had in the payment.
    role = "RltdPties/Dbtr" if (amount > 0) != whole.is_reversal else "RltdPties/Cdtr"
    accounts = f"{role}Acct/Id/IBAN", f"{role}Acct/Id/Othr/Id"
    return replace(
        whole,
        amount=amount,
        bank_id=whole.bank_id or _read(details, entries.reference, "Refs/AcctSvcrRef", default=""),
        party_name=entries.free_text(_text(details, f"{role}/Nm") or _text(details, f"{role}/Pty/Nm")),
        party_tax_id=entries.tax_id(_text(details, f"{role}//Othr/Id")),
        party_account=_read(details, entries.party_account, *accounts, default=""),
        purpose=_purpose(details) or whole.purpose,
    )


def _purpose(details: Element) -> str:
    pieces = [each.text or "" for path in _PURPOSE for each in details.iterfind(path)]
    return entries.free_text(" ".join(pieces) or _text(details, "AddtlTxInf"))


def _text(node: Element, path: str) -> str:
    return node.findtext(path, "").strip()


def _read(node: Element, parse: Callable[[str], T], *paths: str, default: T | None = None) -> T:
    """The first of `paths` that has text. With no `default`, one must."""
    for path in paths:
        if text := _text(node, path):
            try:
                return parse(text)
            except UnreadableError as error:
                raise _BadElementError(str(error), path, text) from error
    if default is None:
        raise _BadElementError(_("A value is needed here."), paths[0], "")
    return default


def _currency(node: Element, *paths: str) -> str:
    amounts = (each for path in paths for each in node.iterfind(path))
    return next((each.get("Ccy", "").upper()[:3] for each in amounts), "")


def _kopecks(text: str) -> int:
    if not re.fullmatch(r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)", text):
        raise UnreadableError(_("This is not a number."))
    return int(checked(Decimal(text), places=2, most=entries.MOST_HRYVNIAS) * 100)


def _day(text: str) -> date:
    """In Kyiv, if the bank gives an instant."""
    day = LONE_DATES.day(text[:10])
    if "T" not in text:
        return day
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise UnreadableError(_("Write the date as 2026-03-01 or 01.03.2026.")) from None
    return moment.astimezone(KYIV).date() if moment.tzinfo else day
