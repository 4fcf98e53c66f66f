"""The calculator beside PySAM's Utilityrate5. It stops if the two disagree on a site's money."""

import sys
from datetime import date
from decimal import Decimal
from itertools import cycle, product

import numpy as np
from PySAM import Utilityrate5

from offers import catalogue
from offers.hours import Month
from offers.pricing import (
    Bill,
    ContractMonth,
    Market,
    Period,
    RateBook,
    RateKey,
    RateKind,
    SiteMonth,
    calculate,
)
from tests.benchmarks.figures import Figure, cpu_seconds

SITES, PYSAM_SITES, ROUNDS, BATCH = 4000, 40, 15, 500
#: Its hours are the first 744 of PySAM's year, which has no clock change.
MONTH = Month(2026, 1)
YEAR = 8760
OPERATORS = list(product(["00000001", "00000002", "00000003"], [1, 2]))
RATES = {"vat": 20, "income_tax": 18, "military_levy": 5, "transmission": 713, "household": 4320}
DISTRIBUTION, UNIVERSAL = 2000, 7500


def make_market(prices):
    rates = {RateKey(RateKind(kind)): value for kind, value in RATES.items()}
    for operator in OPERATORS:
        rates[RateKey(RateKind.DISTRIBUTION, *operator)] = DISTRIBUTION
        rates[RateKey(RateKind.UNIVERSAL, *operator)] = UNIVERSAL
    book = RateBook((key, MONTH.first_day, Decimal(value)) for key, value in rates.items())
    return Market(MONTH, book, {MONTH: prices})


def make_contract(terms, random, **fields):
    """One solar site, which exports at noon and now and then goes over its limit. In 32 bits, as stored."""
    sun = np.maximum(np.sin((MONTH.clock_hours - 6) * np.pi / 12), 0)
    load = random.integers(2_000, 30_000, MONTH.hours)
    output = (sun * random.integers(0, 80_000, MONTH.hours)).astype(np.int64)
    dso, voltage_class = OPERATORS[random.integers(len(OPERATORS))]
    household = terms.criteria.kinds == ("household",)
    site = SiteMonth(
        eic="A",
        dso=dso,
        voltage_class=voltage_class,
        zones=int(random.integers(1, 4)) if household else 1,
        installed_w=50_000,
        metered=np.stack([load, output]).astype(np.int32),
        forecast_export=(sun * 30_000).astype(np.int32) if terms.export.forecast_accuracy else None,
        **{"contracted_w": 100_000} | fields,
    )
    return ContractMonth(periods=[Period(terms, date.min, date.max)], sites=[site], household=household)


def make_pysam(prices):
    """Hourly net billing at the prices of `vimk-8`, for one year, with every other charge off."""
    dam = np.resize(prices, YEAR) / 100_000
    model = Utilityrate5.new()
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.degradation = [0]
    model.ElectricityRates.assign(
        {
            "en_electricity_rates": 1,
            "rate_escalation": [0],
            "ur_metering_option": 2,
            "ur_en_ts_buy_rate": 1,
            "ur_ts_buy_rate": (dam + 0.10 + (RATES["transmission"] + DISTRIBUTION) / 1000).tolist(),
            "ur_en_ts_sell_rate": 1,
            "ur_ts_sell_rate": (dam - 0.30).tolist(),
            "ur_ec_sched_weekday": [[1] * 24] * 12,
            "ur_ec_sched_weekend": [[1] * 24] * 12,
            "ur_ec_tou_mat": [[1, 1, 1e38, 0, 0, 0]],
            "ur_dc_enable": 0,
        }
    )
    return model


def year_of(contract):
    return [(np.resize(channel, YEAR) / 1000).tolist() for channel in contract.sites[0].metered]


def run_pysam(model, year):
    """January's bill. The model and its prices are reused, and the lists are made beforehand."""
    model.Load.load, model.SystemOutput.gen = year
    model.execute(0)
    return model.Outputs.year1_monthly_utility_bill_w_sys[0]


def pysam_timer():
    """A function that gives PySAM's CPU seconds for a site's month, at the best of three tries."""
    random = np.random.default_rng(0)
    model = make_pysam(random.integers(1_000, 1_500_000, MONTH.hours))
    years = [year_of(make_contract(catalogue.load()["vimk-8"], random)) for _ in range(PYSAM_SITES)]
    return lambda: (
        min(cpu_seconds(lambda: [run_pysam(model, year) for year in years]) for _ in range(3))
        / (12 * PYSAM_SITES)
    )


def measure():
    random = np.random.default_rng(0)
    prices = random.integers(1_000, 1_500_000, MONTH.hours)
    offers = cycle(terms for terms in catalogue.load().values() if terms.export)
    contracts = [make_contract(next(offers), random) for _ in range(SITES)]
    model, years = make_pysam(prices), [year_of(contract) for contract in contracts[:PYSAM_SITES]]

    unlimited = make_contract(catalogue.load()["vimk-8"], random, contracted_w=1_000_000)
    (bill,) = calculate([unlimited], make_market(prices))
    ours, theirs = (bill.import_net - bill.export_net) / 100, run_pysam(model, year_of(unlimited))
    if abs(ours - theirs) > 0.005 * len(bill.lines):
        sys.exit(f"One site's month is {ours:.2f} UAH here and {theirs:.4f} by PySAM.")

    def close(size):
        bills = [
            bill
            for start in range(0, SITES, size)
            for bill in calculate(contracts[start : start + size], make_market(prices))
        ]
        assert all(isinstance(bill, Bill) for bill in bills)

    runs = {
        "PySAM Utilityrate5": (lambda: [run_pysam(model, year) for year in years], 12 * PYSAM_SITES),
        f"calculate, {SITES} sites a call": (lambda: close(SITES), SITES),
        f"calculate, {BATCH} sites a call": (lambda: close(BATCH), SITES),
    }
    rounds = [[cpu_seconds(work) / count for work, count in runs.values()] for _ in range(ROUNDS)]
    pysam, many, batch = np.min(rounds, axis=0) * 1000
    return [
        Figure(f"calculator, {SITES:,} sites a call", many, "ms a site-month", pysam, "PySAM", most=0.1),
        Figure(f"calculator, {BATCH} sites a call", batch, "ms a site-month", pysam, "PySAM"),
    ]
