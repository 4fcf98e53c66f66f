from datetime import date

import pytest

from billing.bank.purposes import Clues, read_purpose
from offers.hours import Month
from tests.builders import MARCH, eic


def read(purpose):
    return read_purpose(purpose, on=date(2026, 4, 10), amount=20_000_200)


@pytest.mark.parametrize(
    ("purpose", "number"),
    [
        ("рах. № Р-2026-123", "R-2026-000123"),
        ("згідно рах.№r 2026 000123 від 08.04.2026", "R-2026-000123"),
        ("R2026000123,ПДВ 20%", "R-2026-000123"),
        ("рахунок P–2026–0123.", "R-2026-000123"),
        ("рахунок № 2026-123", "R-2026-000123"),
        ("рд - 2026/7", "RD-2026-000007"),
        ("РП-2026-7", "RP-2026-000007"),
        ("РН-2026-7", "RN-2026-000007"),
        ("РС-2026-7", "RS-2026-000007"),
    ],
)
def test_an_invoices_number_is_read_as_people_write_it(purpose, number):
    clues = read(purpose)
    [readings] = clues.documents
    assert number in readings
    assert (clues.bare, clues.month) == ([], None)


@pytest.mark.parametrize(
    "purpose",
    [
        "о/р 100001",
        "особовий рахунок:100001;",
        "O/P№100001за світло",
        "ос. рах. 100 001, 500.00 грн",
        "о.р.100001 500 грн",
        "л/с 100001",
        "по особовому рахунку N 100001",
    ],
)
def test_a_labelled_account_number_is_read(purpose):
    [readings] = read(purpose).accounts
    assert "100001" in readings


@pytest.mark.parametrize(
    "purpose", ["100001", "Споживач;100001;вул. Прикладна 5", "за світло 100001 250.00 грн"]
)
def test_a_bare_number_is_kept(purpose):
    assert read(purpose).bare == ["100001"]


def test_an_eic_may_be_in_lower_case_and_in_groups():
    code = eic(1)
    assert read(f"еіс {code.lower()}").eics == read(f"{code[:3]} {code[3:9]} {code[9:]} дякую").eics == [code]


@pytest.mark.parametrize(
    "purpose",
    [
        "за березень 2026",
        "за березень",
        "у березнi 2026р.",
        "е/е 03.2026",
        "за 03/26",
        "за 032026",
        "період 2026-03",
        "з 01.03.2026 по 31.03.2026",
        "за 03.2026 від 8 квітня 2026, ПДВ 12.20",
    ],
)
def test_a_month_is_read(purpose):
    assert read(purpose) == Clues(month=MARCH)


def test_a_month_with_no_year_is_the_nearest():
    assert (read("за грудень").month, read("за травень").month) == (Month(2025, 12), Month(2026, 5))


@pytest.mark.parametrize(
    "purpose",
    [
        "від 10.03.2026",
        "від 100326",
        "100001 грн",
        "сума 100001",
        "100001.00",
        "оплата 200002",
        "у т.ч. ПДВ 20% - 100001",
        "за 10.25 грн",
        "тел. 100001",
        "+38 (067) 1000010",
        "0671000010",
        "показники 100001-100250",
        "вул. 8 Березня, 43000, кв. 12",
        "за лютий-березень 2026",
        "договір № 03/2026",
    ],
)
def test_dates_sums_phones_and_vat_name_nothing(purpose):
    assert read(purpose) == Clues()
