"""Invented statements in each bank's layout."""

import io
import struct

from billing.imports import import_file
from tests.builders import SUPPLIER

OURS, CURRENT = SUPPLIER["energy_iban"], SUPPLIER["current_iban"]
PAYER = "UA983004650000026200000000001"
_USUAL = {
    "Рахунок": OURS,
    "Валюта": "UAH",
    "Дата операцiї": "10.04.2026",
    "Рахунок кореспондента": PAYER,
    "ЄДРПОУ кореспондента": "",
    "Кореспондент": "Платник (приклад)",
    "Документ": "",
    "Дебет": "",
    "Кредит": "",
    "Призначення платежу": "",
    "Ідентифікатор операції": "",
}
_NAMES = [
    "account",
    "currency",
    "day",
    "iban",
    "tax_id",
    "name",
    "number",
    "debit",
    "credit",
    "purpose",
    "id",
]


def row(purpose, credit="100.00", **cells):
    given = {"purpose": purpose, "credit": "" if "debit" in cells else credit, **cells}
    return ";".join(given.get(name, usual) for name, usual in zip(_NAMES, _USUAL.values(), strict=True))


def ibank(*rows):
    return "\r\n".join([";".join(_USUAL), *rows, ""]).encode("cp1251")


def imported(*rows, **options):
    return import_file(kind="bank", name="виписка.csv", stream=io.BytesIO(ibank(*rows)), **options)


def dbf(*records):
    fields = {"NDOC": 10, "DT": 8, "ACCCLI": 29, "OKPOCOR": 10, "NAMECOR": 38, "ACCCOR": 29, "DK": 1}
    fields |= {"SUMMA": 15, "NAZN": 160}
    head = struct.pack(
        "<4BIHH20x", 3, 126, 4, 10, len(records), 33 + 32 * len(fields), 1 + sum(fields.values())
    )
    for name, width in fields.items():
        head += struct.pack("<11sc4xB15x", name.encode(), b"C", width)
    body = "".join(" " + "".join(map(str.ljust, record, fields.values())) for record in records)
    return head + b"\r" + body.encode("cp1251") + b"\x1a"


def camt(*entries):
    return (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt><Stmt>'
        f"<Acct><Id><IBAN>{OURS}</IBAN></Id></Acct>{''.join(entries)}</Stmt></BkToCstmrStmt></Document>"
    ).encode()


def entry(amount, *parts, status="BOOK", side="CRDT", more="<AcctSvcrRef>X1</AcctSvcrRef>"):
    """`parts` are pairs of a sum and a purpose."""
    details = "".join(
        f'<TxDtls><Amt Ccy="UAH">{part}</Amt><RltdPties><Dbtr><Pty><Nm>Платник</Nm><Id><OrgId><Othr>'
        f"<Id>99000011</Id></Othr></OrgId></Id></Pty></Dbtr></RltdPties><RmtInf><Ustrd>{purpose}</Ustrd>"
        "</RmtInf></TxDtls>"
        for part, purpose in parts
    )
    return (
        f'<Ntry><Amt Ccy="UAH">{amount}</Amt><CdtDbtInd>{side}</CdtDbtInd><Sts><Cd>{status}</Cd></Sts>{more}'
        f"<BookgDt><DtTm>2026-04-09T22:30:00Z</DtTm></BookgDt><NtryDtls>{details}</NtryDtls></Ntry>"
    )
