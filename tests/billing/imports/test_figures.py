from datetime import date
from decimal import Decimal

import pytest

from billing.core.changes import Changes
from billing.market.models import Emergency
from billing.market.operations import withdraw_rate
from billing.market.queries import rate_book, rates
from billing.metering.queries import monthly_volumes
from offers.hours import Month
from offers.pricing import RateKey, RateKind, TradeZone
from tests import builders

RATES = "kind,dso,voltage_class,from,value,trade_zone"
EIC = builders.eic(1)
MARCH = Month(2026, 3)


def test_rates_are_stored_by_operator_and_trade_zone(load):
    rows = (
        "distribution,131512,2,15.03.2026,2172.63,",
        "purchase_b,,,2026-03,7000,Бурштин",
        "ПДВ,,,2026-01-01,20%,",
    )
    assert load("rates", RATES, *rows).changes == Changes(added=3)
    book, day = rate_book(), date(2026, 3, 15)
    assert book.get(RateKey(RateKind.DISTRIBUTION, "00131512", 2), day) == Decimal("2172.63")
    assert book.get(RateKey(RateKind.PURCHASE_B, trade_zone=TradeZone.BURSHTYN), day) == 7000
    assert book.get(RateKey(RateKind.VAT), day) == 20
    assert load("rates", RATES, *rows[:2], "vat,,,2026-01-01,21,").changes == Changes(changed=1, unchanged=2)


def test_a_tariff_that_lost_its_decimal_mark_is_pointed_out(load):
    report = load("rates", "kind,from,value", "transmission,2026-01-01,68623")

    assert report.warnings == ["Row 2: 68,623 UAH/MWh is very high. Check its decimal mark."]


def test_a_file_that_brings_a_withdrawn_rate_back_says_so(load):
    file = "rates", RATES, "transmission,,,2026-01-01,700,"
    load(*file)
    withdraw_rate(rates().get(), ground="не та дата")

    assert load(*file).differences == ["Transmission tariff, 1\xa0Jan\xa02026: Withdrawn → 700"]


def test_a_rate_that_no_bill_uses_touches_no_closed_month(load):
    builders.settled(builders.contract())

    assert load("rates", RATES, "cpi,,,2026-03,101.7,", "nbu_rate,,,2026-03-06,14,").closed_months == []


def test_a_tariff_that_looks_like_one_per_kwh_is_pointed_out(load):
    assert "per kWh" in load("rates", RATES, "household,,,2026-01-01,4.32,").warnings[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("transit,,,2026-01-01,1,", "Write one of: transmission, distribution"),
        ("distribution,,2,2026-01-01,100,", "column “dso”: A value is needed"),
        ("transmission,00131512,,2026-01-01,100,", "does not depend"),
        ("transmission,,,2026-01-01,100,burshtyn", "does not depend"),
        ("purchase_b,,,2026-01-15,100,", "whole month"),
        ("cpi,,,2026-01-01,1.4,", "101.4"),
        ("income_tax,,,2026-01-01,0.18,", "fraction"),
        ("vat,,,2026-01-01,7,", "Row 2 gives another value"),
    ],
)
def test_a_rate_that_makes_no_sense_is_refused(refusal, row, cause):
    assert cause in refusal("rates", RATES, "vat,,,2026-01-01,20,", row)


@pytest.mark.parametrize("month", ["2026-03", "03.2026", "01.03.2026", "Березень 2026", "бер.26", "46082"])
def test_a_volume_s_month_may_be_written_many_ways(load, month):
    load("declared", "eic;month;mwh", f"{EIC};{month};1,5")
    assert monthly_volumes().values_list("kind", "month", "wh").get() == ("declared", MARCH, 1_500_000)


def test_the_month_may_be_given_with_the_file(load, refusal):
    assert "lacks these columns: month" in refusal("volumes", "eic,kwh", f"{EIC},0")
    assert "outside the month" in refusal("volumes", "eic,month,kwh", f"{EIC},2026-04,0", month=MARCH)
    load("volumes", "eic,kwh", f"{EIC},0", month=MARCH)
    assert monthly_volumes().values_list("kind", "month", "wh").get() == ("actual", MARCH, 0)


def test_an_older_list_does_not_reopen_an_emergency(load, refusal):
    assert "still runs" in load("emergencies", "announced,ended", "2026-03-10,").warnings[0]
    assert load("emergencies", "announced,ended", "2026-03-10,2026-03-11").changes == Changes(changed=1)
    assert load("emergencies", "announced,ended", "2026-03-10,").changes == Changes(unchanged=1)
    assert "cannot end before" in refusal("emergencies", "announced,ended", "2026-03-10,2026-03-09")
    assert Emergency.objects.get().ended_on == date(2026, 3, 11)
