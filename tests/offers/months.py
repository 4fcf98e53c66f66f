"""Small months, written out by hand, for the calculator."""

from datetime import date
from decimal import Decimal

import numpy as np

from offers import catalogue
from offers.hours import Month
from offers.pricing import ContractMonth, Market, Period, RateBook, RateKey, RateKind, SiteMonth, TradeZone
from offers.terms import Terms

MARCH = Month(2026, 3)
DSO = "00000001"
RATES = {
    "vat": "20",
    "income_tax": "18",
    "military_levy": "5",
    "transmission": "700",
    "distribution": "2000",
    "household": "4320",
    "universal": "7500",
    "purchase_b": "6000",
    "dam_average": "7000",
    "imbalance_positive": "5500",
    "imbalance_negative": "9000",
}


def offer(code, **parts):
    """A catalogue offer, with some keys of its tables replaced."""
    terms = catalogue.load()[code].model_dump()
    return Terms.model_validate(terms | {name: terms[name] | keys for name, keys in parts.items()})


def series(values, month=MARCH, otherwise=0):
    """`values` are by (day, hour of the day)."""
    hours = np.full(month.hours, otherwise, dtype=np.int64)
    for (day, hour), value in values.items():
        hours[month.index(month.day(day), hour)] = value
    return hours


def market(month=MARCH, *, prices=None, dam=500_000, rates=RATES, changes=(), emergencies=()):
    """`rates` start with the month, and each of `changes` is a kind, a date and a value."""
    dated = [*((kind, month.first_day, value) for kind, value in rates.items()), *changes]
    book = RateBook(
        (RateKey.for_site(RateKind(kind), DSO, 2, TradeZone.IPS), day, Decimal(value))
        for kind, day, value in dated
    )
    known = {month - 1: series({}, month - 1, dam), month: series(prices or {}, month, dam)}
    return Market(month, book, known, emergencies)


def site(imports=None, exports=None, *, month=MARCH, **fields):
    metered = np.stack([series(imports or {}, month), series(exports or {}, month)])
    defaults = {"eic": "A", "contracted_w": 100_000, "installed_w": 50_000, "metered": metered}
    return SiteMonth(dso=DSO, voltage_class=2, **defaults | fields)


def contract(terms, *sites, **fields):
    terms = catalogue.load()[terms] if isinstance(terms, str) else terms
    return ContractMonth(periods=[Period(terms, date.min, date.max)], sites=sites, **fields)


def amounts(bill):
    """A one-site bill's lines by zone, or else by kind."""
    return {line.zone or line.kind: line.amount for line in bill.lines}
