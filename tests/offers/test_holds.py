from dataclasses import replace
from datetime import date

import pytest

from offers.hours import MISSING
from offers.pricing import Bill, Cause, Emergency, Held, HoldReason, Period, calculate
from tests.offers.months import DSO, MARCH, RATES, contract, market, offer, series, site


def outcome(contract, prices=None):
    return calculate([contract], prices or market())[0]


def without(*kinds):
    return {kind: value for kind, value in RATES.items() if kind not in kinds}


def test_a_missing_hour_holds_its_contract_and_the_others_go_on():
    gappy = site({(29, 23): MISSING}, {(30, 2): MISSING})
    before, held, after = calculate(
        [contract("vimk-8", each) for each in (site({(1, 1): 1000}), gappy, site({(1, 1): 2000}))], market()
    )
    assert held == Held((Cause(HoldReason.METER, "A", date(2026, 3, 29), 23, 2),))
    assert (before.import_wh, after.import_wh) == (1000, 2000)


def test_a_site_with_no_data_lacks_what_its_group_gives():
    assert outcome(contract("universal", site(metered=None))).causes[0].hours == 743
    monthly = site(metered=None, read_monthly=True)
    assert outcome(contract("universal", monthly)).causes == (Cause(HoldReason.VOLUME, "A"),)


def test_a_monthly_volume_of_zero_is_a_volume():
    assert outcome(contract("universal", site(metered=None, volume_wh=0, read_monthly=True))).balance == 0


def test_a_missing_price_is_not_zero_even_in_an_hour_with_no_import():
    held = outcome(contract("vimk-8", site()), market(prices={(5, 7): MISSING}))
    assert held == Held((Cause(HoldReason.PRICE, day=date(2026, 3, 5), hour=7, hours=1),))


def test_gaps_outside_the_days_of_supply_do_not_matter():
    late = site({(5, 7): MISSING}, first=date(2026, 3, 6))
    assert isinstance(outcome(contract("vimk-8", late), market(prices={(5, 7): MISSING})), Bill)


def test_an_export_price_is_needed_only_by_a_site_that_exported():
    months = [contract("mek-small", site({(1, 1): 1})), contract("mek-small", site({}, {(1, 1): 1}))]
    importer, exporter = calculate(months, market(dam=MISSING))
    assert isinstance(importer, Bill)
    assert exporter.causes[0].reason is HoldReason.PRICE


def test_every_missing_rate_is_named_once():
    rates = without("transmission", "distribution")
    held = outcome(contract("vimk-8", site(), site(eic="B")), market(rates=rates))
    assert [(cause.rate, cause.dso) for cause in held.causes] == [("transmission", ""), ("distribution", DSO)]


@pytest.mark.parametrize("kind", ["vat", "income_tax", "military_levy", "household"])
def test_a_missing_tax_or_household_price_holds(kind):
    month = contract("mek-household", site({}, {(1, 12): 1000}), household=True)
    assert [cause.rate for cause in outcome(month, market(rates=without(kind))).causes] == [kind]


def test_last_months_monthly_price_does_not_carry_over():
    prices = market(rates=without("universal"), changes=[("universal", date(2026, 2, 1), "7000")])
    assert outcome(contract("universal", site()), prices).causes[0].rate == "universal"


def test_an_emergency_needs_the_prices_of_the_days_before_it():
    prices = market(emergencies=[Emergency(date(2026, 3, 1))])
    exporter = site({}, {(2, 12): 1000}, forecast_export=series({}))
    assert outcome(contract("de-self", exporter), prices).causes == (
        Cause(HoldReason.PRICE, day=date(2026, 1, 30), hour=1, hours=48),
    )


def test_compensation_needs_a_declared_volume_and_market_figures_only_outside_the_corridor():
    prices = market(rates=without("dam_average"))
    undeclared, inside, outside = calculate(
        [contract("okko-4", site(volume_wh=1000, declared_wh=wh)) for wh in (None, 1000, 0)], prices
    )
    assert undeclared == Held((Cause(HoldReason.DECLARED, "A"),))
    assert isinstance(inside, Bill)
    assert outside.causes[0].rate == "dam_average"


@pytest.mark.parametrize(
    ("code", "reason", "export_net"),
    [("de-self", HoldReason.FORECAST, 0), ("vimk-8", HoldReason.NEGATIVE_EXPORT, -290)],
)
def test_staff_can_release_a_month_as_calculated(code, reason, export_net):
    month, prices = contract(code, site({}, {(1, 12): 10_000})), market(dam=1000)
    held = outcome(month, prices)
    assert [cause.reason for cause in held.causes] == [reason]
    assert held.bill.export_net == export_net
    assert outcome(replace(month, released=frozenset({reason})), prices) == held.bill


def test_missing_data_cannot_be_released():
    month = contract("vimk-8", site(metered=None), released=frozenset(HoldReason))
    assert outcome(month).bill is None


def test_days_with_no_offer_and_a_contract_with_no_site_are_held():
    month = contract("universal", site())
    late = replace(month, periods=[Period(offer("universal"), date(2026, 3, 3), MARCH.last_day)])
    assert outcome(late).causes == (Cause(HoldReason.NO_OFFER, day=MARCH.first_day, hour=1, hours=48),)
    assert outcome(replace(month, periods=[])).causes[0].reason is HoldReason.NO_OFFER
    assert outcome(replace(month, sites=[])).causes == (Cause(HoldReason.NO_SITE),)
