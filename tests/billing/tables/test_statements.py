import io
from datetime import date, time

import pytest

from billing.tables.problems import BadFileError
from billing.tables.statements import Format, read_statement
from tests.bank_builders import OURS, PAYER, camt, dbf, entry, ibank, row
from tests.file_builders import workbook

pytestmark = pytest.mark.usefixtures("english")

PRIVAT = (
    "ЄДРПОУ;МФО;Рахунок;Валюта;Номер документу;Дата операції;МФО банку;Назва банку;Рахунок кореспондента;"
    "ЄДРПОУ кореспондента;Кореспондент;Сума;Призначення платежу;\r\n"
    f'99000005;300465;{OURS};UAH;7;11.04.2026;300465;АТ "Банк";{PAYER};131512;'
    '"Один" ТОВ;-107 852.98;"за; свiтло;\r\n'
    f'99000005;300465;{OURS};UAH;6;10.04.2026;300465;АТ "Банк";{PAYER};;Два;5.00;рахунок:100001;за "03";\r\n'
    f"99000005;300465;{OURS};UAH;;09.04.2026;;;;;;900.00;#ПЕРЕНЕСЕННЯ ЗАЛИШКУ;\r\n"
)
RECORD = ["1", "20260410", OURS, "99000011", "Їжак (приклад)", PAYER, "1", "1234.50", "о/р 1; дякую"]


def read(data):
    return read_statement("file", io.BytesIO(data))


def as_workbook(text):
    return workbook({"Виписка": [line.split(";") for line in text.splitlines()]})


def test_ibank_gives_a_debit_as_negative_and_keeps_the_time_and_the_id():
    statement = read(ibank(row("а", "1 000,05", day="10.04.2026 9:21:07", id="77"), row("б", debit="3.00")))
    first, second = statement.entries
    assert (statement.format, statement.warnings) == (Format.IBANK, [])
    assert (first.amount, first.booked_time, first.bank_id, second.amount) == (
        100_005,
        time(9, 21),
        "77",
        -300,
    )


@pytest.mark.parametrize(
    "data",
    [PRIVAT.encode("cp1251"), PRIVAT.encode("utf-8-sig"), as_workbook(PRIVAT)],
    ids=["cp1251", "utf-8", "xlsx"],
)
def test_privat_keeps_semicolons_and_quotes_in_the_purpose_and_leaves_out_the_balance(data):
    statement = read(data)
    assert statement.format is Format.PRIVAT
    assert [
        (each.amount, each.party_name, each.party_tax_id, each.purpose) for each in statement.entries
    ] == [
        (500, "Два", "", 'рахунок:100001;за "03"'),
        (-10_785_298, '"Один" ТОВ', "00131512", '"за; свiтло'),
    ]


def test_oschadbank_gives_the_direction_in_dk():
    statement = read(dbf(RECORD, [*RECORD[:6], "0", "7.00", "комісія"]))
    assert statement.format is Format.OSCHAD
    assert [(each.booked_on, each.amount, each.purpose) for each in statement.entries] == [
        (date(2026, 4, 10), 123_450, "о/р 1; дякую"),
        (date(2026, 4, 10), -700, "комісія"),
    ]


def test_camt_splits_a_batch_takes_the_day_in_kyiv_and_leaves_out_what_is_not_booked():
    statement = read(camt(entry("3.00", ("1.00", "а"), ("2.00", "б")), entry("9.00", status="PDNG")))
    assert [(each.amount, each.purpose, each.bank_id, each.party_tax_id) for each in statement.entries] == [
        (100, "а", "X1#1", "99000011"),
        (200, "б", "X1#2", "99000011"),
    ]
    assert statement.entries[0].booked_on == date(2026, 4, 10)
    assert statement.warnings == ["Entries passed over because the bank has not booked them: 1."]


def test_a_batch_that_does_not_add_up_stays_one_sum():
    [whole] = read(camt(entry("2.90", ("1.00", "а"), ("2.00", "б")))).entries
    assert (whole.amount, whole.purpose, whole.is_batch) == (290, "а; б", True)


def test_a_day_with_no_movement_is_read():
    assert read(ibank()).entries == []


BAD = {
    "Row 3, column “Кредит”, value “1O0.00”: This is not a number": ibank(row("а"), row("б", "1O0.00")),
    "Row 2, column “Кредит”: The row has no sum": ibank(row("а", "")),
    "Row 2, column “Кредит”, value “N/A”: The row has no sum": ibank(
        row("а", debit="0.00").replace("0.00;", "0.00;N/A")
    ),
    "too precise": ibank(row("а", "100.0051")),
    "both a debit and a credit": ibank(row("а", debit="1.00").replace("1.00;", "1.00;2.00")),
    "Row 2, column “Дата операцiї”, value “31.04.2026”": ibank(row("а", day="31.04.2026")),
    "Row 2: The row is cut short": ibank(row("а", "12345.00").partition("45.00")[0]),
    "Row 3, column “Сума”: A value": PRIVAT.replace("5.00", "").encode(),
    "Row 2, column “SUMMA”, value “\\*+”": dbf([*RECORD[:7], "*****", "а"]),
    "DBF file is cut short": dbf(RECORD)[:-20],
    "Row 1, column “Amt”, value “1,00”": camt(entry("1,00")),
    "XML is cut short": camt(entry("1.00"))[:-9],
    "may not have a DTD": b'<!DOCTYPE a [<!ENTITY b "c">]>' + camt(),
    "not a camt.053": b"<html></html>",
    "No header row": b"a,b\n1,2\n",
    "The file is empty": b"",
}


@pytest.mark.parametrize("cause", BAD)
def test_an_unreadable_file_is_refused_with_its_place_and_cause(cause):
    with pytest.raises(BadFileError, match=cause):
        read(BAD[cause])
