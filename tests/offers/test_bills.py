from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from offers.hours import MISSING, Month
from offers.pricing import Emergency, Invoice, InvoiceSum, LineKind, Period, calculate, explain
from tests.offers.months import MARCH, RATES, amounts, contract, market, offer, series, site

OCTOBER = Month(2026, 10)


def bill(contract, prices=None, **options):
    return calculate([contract], prices or market(), **options)[0]


def test_a_published_invoice_is_reproduced():
    terms = offer("universal", supply={"energy": {"addend": "1.59682"}})
    result = bill(contract(terms, site(volume_wh=951_563_000)))
    assert (result.import_net, result.import_vat) == (151_947_483, 30_389_497)
    assert result.lines[0].price == Decimal("1.59682")


def test_both_autumn_hours_are_billed_at_their_own_prices():
    prices = market(OCTOBER, prices={(25, 4): 100_000, (25, 5): 200_000, (25, 25): 400_000}, dam=0)
    hours = site({(25, 4): 1000, (25, 5): 10_000, (25, 25): 100_000}, month=OCTOBER)
    assert amounts(bill(contract("vimk-8", hours), prices))["energy"] == 100 + 2000 + 40_000


def test_prices_stay_with_their_hours_after_the_spring_change():
    prices = market(prices={(29, 23): 100_000, (30, 1): 200_000, (31, 24): 300_000}, dam=0)
    hours = site({(29, 23): 1000, (30, 1): 10_000, (31, 24): 100_000})
    assert amounts(bill(contract("vimk-8", hours), prices))["energy"] == 100 + 2000 + 30_000


def test_hours_are_not_rounded():
    half_a_kopeck_an_hour = site(metered=np.stack([series({}, otherwise=1), series({})]))
    assert amounts(bill(contract("vimk-8", half_a_kopeck_an_hour)))["energy"] == 372


def test_a_later_tariff_does_not_reach_back_and_a_change_does_not_split_the_line():
    changes = [("transmission", date(2026, 3, 16), "800"), ("transmission", date(2026, 4, 1), "9000")]
    result = bill(contract("vimk-8", site({(15, 24): 1000, (16, 1): 1000})), market(changes=changes))
    assert [line.amount for line in result.lines if line.kind is LineKind.TRANSMISSION] == [70 + 80]


def test_a_zero_price_is_a_price():
    assert amounts(bill(contract("vimk-8", site({(1, 1): 1000})), market(dam=0)))["energy"] == 0


def test_sites_are_not_netted_against_each_other():
    result = bill(contract("mek-small", site({(1, 12): 1000}), site({}, {(1, 12): 1000}, eic="B")))
    assert (result.import_net, result.export_net) == (750, 500)


@pytest.mark.parametrize("watts", [100_000_000, 2_000_000_000])
def test_a_huge_site_at_the_price_cap_is_exact(watts):
    full, none = series({}, otherwise=watts), series({})
    taking = site(metered=np.stack([full, none]))
    giving = site(metered=np.stack([none, full]), eic="B", permitted_w=watts)
    result = bill(contract("mek-large", taking, giving), market(dam=1_499_999))
    value = 743 * watts // 10**6 * 1_499_999
    assert [line.amount for line in result.sites[0].lines[:2]] == [value, value * 3 // 100]
    assert result.export_net == value * 98 // 100


def test_half_of_an_odd_contracted_power_is_not_rounded():
    exporter = site(metered=np.stack([series({}), series({}, otherwise=10)]), contracted_w=15)
    result = bill(contract("volyn-834", exporter), market(dam=1_000_000))
    assert result.export_net == 5015  # 743 × 7.5 Wh × 9.00
    assert result.sites[0].above_limit_wh == 1858


@pytest.mark.parametrize(("dam", "expected"), [(500_000, 4), (499_999, 3), (-500_000, -4)])
def test_thirds_of_accuracy_that_add_up_to_half_a_kopeck_round_away_from_zero(dam, expected):
    # 0.70 × 5.00 × (2/3 × 2 + 2/3 × 4 + 6) Wh is 3.5 kopecks.
    forecast = series({(1, 1): 3, (1, 2): 6, (1, 3): 6}, otherwise=MISSING)
    exporter = site({}, {(1, 1): 2, (1, 2): 4, (1, 3): 6}, forecast_export=forecast)
    released = contract("de-self", exporter, released=frozenset({"negative_export"}))
    assert bill(released, market(dam=dam)).export_net == expected


def test_an_estimate_values_export_flat_and_needs_no_forecast():
    assert bill(contract("de-self", site({}, {(1, 12): 10_000})), preliminary=True).export_net == 100


def test_an_emergency_runs_through_the_day_after_its_end_and_is_shown_apart():
    exports = {(9, 24): 1000, (10, 1): 1000, (12, 24): 1000, (13, 1): 1000}
    prices = market(
        prices={(9, 24): 572_000, (10, 1): MISSING, (12, 24): 0, (13, 1): 100_000},
        emergencies=[Emergency(date(2026, 3, 10), date(2026, 3, 11))],
    )
    (result,) = bill(contract("de-self", site({}, exports, forecast_export=series(exports))), prices).sites
    assert prices.emergency_mean(date(2026, 3, 12), 30) == 500_100
    assert (result.emergency_wh, result.emergency_amount) == (2000, 700)
    assert result.lines[-1].amount == 1171  # 0.70 × (5.72 + 2 × 5.001 + 1.00)


@pytest.mark.parametrize(
    ("actual_wh", "expected"),
    [(1_100_000, None), (900_000, None), (1_100_010, 2), (899_990, 2), (1_200_000, 15_000), (0, 180_000)],
)
def test_compensation_starts_just_beyond_ten_per_cent(actual_wh, expected):
    result = bill(contract("okko-4", site(volume_wh=actual_wh, declared_wh=1_000_000)))
    assert amounts(result).get("compensation") == expected


def test_compensation_is_of_the_whole_contract_and_never_below_zero():
    over, under = site(volume_wh=1500, declared_wh=1000), site(volume_wh=500, declared_wh=1000, eic="B")
    assert bill(contract("okko-4", over, under)).compensation is None
    assert bill(contract("okko-4", over), market(rates=RATES | {"dam_average": "1"})).compensation is None


def test_compensation_may_have_an_invoice_of_its_own():
    terms = offer("okko-4", imbalance={"own_invoice_by_day": 20})
    result = bill(contract(terms, site(volume_wh=1_200_000, declared_wh=1_000_000)))
    assert result.invoices[Invoice.COMPENSATION] == InvoiceSum(15_000, 3000)


@pytest.mark.parametrize(("basis", "expected"), [("whole", 1150), ("surplus", 156)])
def test_a_households_taxes_are_taken_from_what_the_offer_says(basis, expected):
    terms = offer("mek-household", export={"withholding": basis})
    assert (
        bill(contract(terms, site({(1, 20): 10_000}, {(1, 12): 10_000}), household=True)).withheld == expected
    )


def test_export_after_a_move_to_the_fallback_is_not_on_the_export_line():
    periods = [
        Period(offer("mek-small"), MARCH.first_day, date(2026, 3, 15)),
        Period(offer("universal"), date(2026, 3, 16), MARCH.last_day),
    ]
    both = site({}, {(15, 12): 1000, (16, 12): 3000})
    after = site({}, {(16, 12): 3000}, eic="B")
    result = bill(replace(contract("universal", both, after), periods=periods))
    (line,) = (line for line in result.lines if line.kind is LineKind.EXPORT)
    assert (line.wh, line.price, result.export_wh) == (1000, 5, 7000)


def test_an_explained_hour_shows_its_limit_accuracy_and_losses():
    exporter = site({(1, 1): 1000}, {(1, 1): 9000}, installed_w=6000, forecast_export=series({(1, 1): 4000}))
    month = contract(offer("de-self", export={"limit": "installed"}), exporter)
    hours = explain(month.periods, exporter, market())
    assert (hours.exported[0], hours.limit_wh, hours.above_limit[0]) == (8000, 6000, 2000)
    assert (hours.export_price[0], hours.accuracy[0]) == (350_000, Fraction(1, 2))
    assert (hours.export_amount[0], hours.lost_to_forecast[0], hours.lost_to_limit[0]) == (1050, 1050, 700)


def test_the_zones_of_a_monthly_volume_add_up_to_it():
    result = bill(contract("household", site(volume_wh=1, zones=3)))
    assert sum(line.wh for line in result.lines) == 1
