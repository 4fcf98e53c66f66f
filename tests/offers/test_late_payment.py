from datetime import date
from decimal import Decimal

import pytest

from offers import catalogue
from offers.hours import DAY, Month
from offers.late_payment import Overdue, Part, Sums, charges
from offers.pricing import RateBook, RateKey, RateKind

DUE = date(2026, 4, 15)


def book(nbu=((date(2010, 1, 1), 15),), cpi=()):
    rates = [(RateKey(RateKind.NBU_RATE), day, Decimal(str(value))) for day, value in nbu]
    rates += [(RateKey(RateKind.CPI), (Month(2026, 4) + n).first_day, Decimal(v)) for n, v in enumerate(cpi)]
    return RateBook(rates)


def charged(offer, *parts, due_on=DUE, on=date(2030, 1, 1), rates=None, **facts):
    overdue = Overdue(due_on=due_on, parts=[Part(*part) for part in parts], **facts)
    return charges(overdue, catalogue.load()[offer].late, rates or book(), on=on)


def test_a_published_claim_for_the_penalty_is_reproduced():
    rates = book(nbu=[(date(2016, 6, 24), 16.5), (date(2016, 7, 29), 15.5)])

    rows = charged(
        "okko-4", (23_000_000, date(2016, 9, 15)), due_on=date(2016, 6, 23), rates=rates
    ).penalty_rows

    assert [(row.days, row.amount) for row in rows] == [(35, 725_820), (49, 954_563)]


def test_a_published_three_percent_over_a_leap_year_is_reproduced():
    result = charged("mek-100", (12_000_000, date(2024, 3, 12)), due_on=date(2022, 1, 11))

    assert [(row.days, row.rate.days) for row in result.interest_rows] == [(354, 365), (365, 365), (72, 366)]
    assert result.sums.interest == 779_971


@pytest.mark.parametrize(
    ("offer", "sums"),
    [
        ("vimk-8", Sums(27_000, 2_700)),  # 9 days at 30% and 3%
        ("volyn-834", Sums(15_000)),  # 10 days at 15%
        ("okko-4", Sums(30_000)),
        ("mek-100", Sums(30_000, 3_000)),
        ("de-self", Sums(27_000)),  # 0.1% a day is more than 30% a year
    ],
)
def test_each_offer_charges_ten_days_late_its_own_way(offer, sums):
    assert charged(offer, (3_650_000, DUE + 10 * DAY)).sums == sums


def test_a_daily_percent_applies_when_it_is_the_lower():
    assert charged("de-self", (100_000, DUE + 11 * DAY), rates=book(nbu=[(DUE, 25)])).sums == Sums(1_000)


@pytest.mark.parametrize(("offer", "paid_on"), [("okko-4", DUE), ("vimk-8", DUE + DAY)])
def test_nothing_is_charged_for_no_day_of_delay(offer, paid_on):
    assert charged(offer, (100_000, paid_on)).sums == Sums()


def test_what_is_unpaid_counts_through_the_day_before_the_run_and_a_later_payment_is_not_known():
    on = DUE + 5 * DAY

    rows = charged("okko-4", (100, DUE + 2 * DAY), (20, on), (3, on + DAY), (4000,), on=on).penalty_rows

    assert [(row.debt, row.days) for row in rows] == [(4123, 2), (4023, 2), (20, 1)]


def test_a_households_penalty_is_capped_by_the_day_and_in_all_but_not_its_interest():
    assert charged("mek-household", (3_650_000, DUE + 10 * DAY), household=True).sums == Sums(3_650, 3_000)
    assert charged("mek-household", (5_000,), household=True, on=date(2060, 1, 1)).sums.penalty == 5_000


def test_exempt_days_and_months_are_left_out():
    exempt = [(date(2026, 4, 18), date(2026, 6, 10))]

    result = charged(
        "mek-100", (100_000, date(2026, 6, 16)), exemptions=exempt, rates=book(cpi=["110", "110", "101"])
    )

    assert [row.days for row in result.penalty_rows] == [row.days for row in result.interest_rows] == [2, 6]
    assert result.sums.inflation == 1_000


def test_an_advance_bears_the_penalty_alone():
    result = charged("mek-100", (3_650_000, date(2026, 7, 24)), is_advance=True, rates=book(cpi=["110"] * 4))

    assert result.sums == Sums(300_000)


@pytest.mark.parametrize(
    ("due_on", "paid_on", "percent"),
    [
        (date(2026, 4, 14), date(2026, 5, 15), "101.4"),
        (date(2026, 4, 14), date(2026, 5, 16), "102.3"),  # 102.3126
        (date(2026, 4, 15), date(2026, 5, 16), "100.9"),
        (date(2026, 4, 15), date(2026, 6, 30), "100.8"),  # deflation counts
        (date(2026, 4, 15), date(2026, 12, 30), "100.8"),  # July has no index yet
    ],
)
def test_inflation_counts_the_months_in_whose_middle_the_debt_stood(due_on, paid_on, percent):
    [row] = charged(
        "vimk-8", (100_000, paid_on), due_on=due_on, rates=book(cpi=["101.4", "100.9", "99.9"])
    ).inflation_rows

    assert (row.percent, row.amount) == (Decimal(percent), (Decimal(percent) - 100) * 1000)


def test_each_part_is_indexed_to_its_own_payment_and_never_below_zero():
    parts = (100_000, date(2026, 5, 10)), (100_000, date(2026, 5, 20)), (100_000, date(2026, 6, 20))

    rows = charged("vimk-8", *parts, rates=book(cpi=["100", "101", "98"])).inflation_rows

    assert [row.amount for row in rows] == [1_000, 0]
