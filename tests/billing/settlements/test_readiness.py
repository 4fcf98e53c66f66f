from datetime import date

import pytest

from billing.metering.models import MonthlyVolume
from billing.metering.operations import store_volumes
from billing.settlements.readiness import Tally, readiness
from offers.hours import MISSING
from offers.pricing import RateKey, RateKind
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db


def test_every_gap_in_prices_and_rates_is_named_at_once():
    make.contract("okko-4", dso="00131564", voltage_class=1)
    make.contract("vimk-8")
    found = readiness(MARCH)
    assert found.prices == {MARCH: 743}
    assert found.rates[RateKey(RateKind.DISTRIBUTION, "00131564", 1)] == MARCH.first_day


def test_sites_are_counted_by_the_data_that_they_need():
    make.prices()
    make.meter(make.contract())
    make.meter(make.contract(), taken=[MISSING] + [1000] * 742)
    make.meter(make.contract(starts_on=date(2026, 3, 2)), taken=[MISSING] * 24 + [1000] * 719)
    make.contract(ends_on=date(2026, 2, 28))
    make.contract("okko-4", group="b")
    found = readiness(MARCH)
    assert (found.sites["meter"], found.sites["volumes"]) == (Tally(3, 1), Tally(1, 1))
    assert (found.prices, found.rates) == ({}, {})


@pytest.mark.parametrize(("holder", "missing"), [("", 0), ("100001", 0), ("100002", 1)])
def test_what_a_sites_former_holder_declared_does_not_count(holder, missing):
    eic = make.contract("okko-4", account="100001").sites.get().eic
    store_volumes(MonthlyVolume.Kind.DECLARED, {(eic, MARCH): 1000}, source="", holder=holder)
    assert readiness(MARCH).sites["declared"] == Tally(1, missing)


def test_a_rate_that_only_an_imbalance_needs_is_asked_for_until_the_month_is_billed():
    contract = make.contract("okko-4")
    assert readiness(MARCH).rates[RateKey(RateKind.IMBALANCE_NEGATIVE)] == MARCH.first_day
    make.rate(RateKind.PURCHASE_B, MARCH.first_day, 7000)
    make.volume(contract, wh=900_000)
    make.declared(contract, wh=900_000)
    make.close()
    assert readiness(MARCH).gaps == 0
