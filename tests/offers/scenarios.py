"""Hypothesis strategies for whole months. Hourly series come from a seed, since 744 draws are too many."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np
from hypothesis import strategies as st

from offers import catalogue
from offers.hours import MISSING, Month
from offers.pricing import (
    ContractMonth,
    Emergency,
    HoldReason,
    Market,
    Period,
    RateBook,
    RateKey,
    RateKind,
    SiteMonth,
    TradeZone,
)
from tests.offers import months, reference

#: Of 743, 744, 745, 672, 696 and 720 hours.
MONTHS = [(2026, 3), (2026, 1), (2026, 10), (2026, 2), (2028, 2), (2026, 4)]
OPERATORS = [("00000001", 1), ("00000001", 2), ("00000002", 2)]
CAP = 1_500_000
#: The most Wh in an hour: from a few, where roundings tie, to 100 MW and 2 GW.
SIZES = [7, 5_000, 300_000, 100_000_000, 2_000_000_000]

seeds = st.integers(0, 2**32).map(np.random.default_rng)
offers = st.sampled_from(list(catalogue.load().values()))


def days_of(world):
    return sorted({day for day, _ in reference.clock(world.year, world.month)})


def _prices(random, hours, shape):
    if shape == "market":
        return random.integers(1_000, CAP, hours, endpoint=True).tolist()
    choices = {"edges": [-50_000, -1, 0, 1_000, 30_000, 360_000, CAP], "floor": [1_000], "cap": [CAP]}
    return random.choice(choices[shape], hours).tolist()


@st.composite
def worlds(draw):
    year, number = draw(st.sampled_from(MONTHS))
    random, first = draw(seeds), date(year, number, 1)
    shape = draw(st.sampled_from(["market", "edges", "floor", "cap"]))
    known = [divmod(year * 12 + number - 1 - back, 12) for back in range(5)]
    prices = {(y, m + 1): _prices(random, len(reference.clock(y, m + 1)), shape) for y, m in known}

    def dated(start, change):
        """A rate that may change within the month."""
        values = {first: Decimal(start)}
        if random.random() < 0.4:
            values[first.replace(day=int(random.integers(2, 29)))] = Decimal(change)
        return values

    def money():
        return Decimal(int(random.integers(1, 1_000_000))).scaleb(-2)

    rates = {
        ("vat", "", 0, "ips"): dated(20, 7),
        ("income_tax", "", 0, "ips"): dated(18, 15),
        ("military_levy", "", 0, "ips"): dated(5, "1.5"),
        ("transmission", "", 0, "ips"): dated("713.68", "742.91"),
        ("household", "", 0, "ips"): dated(4320, money()),
    }
    for kind in ("distribution", "universal"):
        rates |= {(kind, *operator, "ips"): dated(money(), money()) for operator in OPERATORS}
    for kind in ("purchase_b", "dam_average", "imbalance_positive", "imbalance_negative"):
        rates |= {(kind, "", 0, zone): {first: money()} for zone in ("ips", "burshtyn")}

    emergencies = [
        (first + timedelta(start), None if length is None else first + timedelta(start + length))
        for start, length in draw(
            st.lists(st.tuples(st.integers(-35, 30), st.none() | st.integers(0, 12)), max_size=3)
        )
    ]
    return reference.World(year, number, prices, rates, emergencies)


def market_of(world):
    rates = RateBook(
        (RateKey(RateKind(kind), dso, voltage_class, TradeZone(zone)), day, value)
        for (kind, dso, voltage_class, zone), dated in world.rates.items()
        for day, value in dated.items()
    )
    prices = {Month(*month): np.array(series) for month, series in world.prices.items()}
    return Market(
        Month(world.year, world.month), rates, prices, [Emergency(*each) for each in world.emergencies]
    )


def _stretch(days):
    """A first and a last day: often all of `days`."""
    some = st.lists(st.sampled_from(days), min_size=2, max_size=2).map(sorted)
    return st.just([days[0], days[-1]]) | some


@st.composite
def sites(draw, world, days, eic):
    random, size = draw(seeds), draw(st.sampled_from(SIZES))
    hours = len(reference.clock(world.year, world.month))
    first, last = draw(_stretch(days))
    dso, voltage_class = draw(st.sampled_from(OPERATORS))

    def power():
        return int(random.integers(0, size, endpoint=True))

    def flow():
        return random.integers(0, size, hours, endpoint=True) * (random.random(hours) < 0.7)

    shape = draw(st.sampled_from(["both", "both", "both", "full import", "full export", "monthly"]))
    full = np.array([[size] * hours, [0] * hours])
    metered = {"both": np.stack([flow(), flow()]), "full import": full, "full export": full[::-1].copy()}.get(
        shape
    )
    if metered is not None:
        outside = [not first <= day <= last for day, _ in reference.clock(world.year, world.month)]
        metered[:, outside] = draw(st.sampled_from([MISSING, size]))
    gaps = draw(st.sampled_from([0.2, 0, 1, None]))
    return SiteMonth(
        eic=eic,
        first=first,
        last=last,
        dso=dso,
        voltage_class=voltage_class,
        trade_zone=draw(st.sampled_from(TradeZone)),
        zones=draw(st.integers(1, 3)),
        contracted_w=power(),
        installed_w=power(),
        permitted_w=power() if draw(st.booleans()) else None,
        non_household=draw(st.booleans()),
        volume_wh=power() * 300 + 1 if metered is None else None,
        metered=metered,
        forecast_export=None if gaps is None else np.where(random.random(hours) < gaps, MISSING, flow()),
        declared_wh=power() * 300,
    )


@st.composite
def contracts(draw, world, terms=offers, then=offers, most_sites=2):
    """On `terms`, and in some months on `then` from a later day."""
    first, last = draw(_stretch(days_of(world)))
    days = [day for day in days_of(world) if first <= day <= last]
    periods = [Period(draw(terms), first, last)]
    if first < last and draw(st.integers(0, 2)) == 2:
        change = draw(st.sampled_from(days[1:]))
        periods = [Period(periods[0].terms, first, change - timedelta(1)), Period(draw(then), change, last)]
    return ContractMonth(
        periods=periods,
        sites=[draw(sites(world, days, eic)) for eic in "ABC"[: draw(st.integers(1, most_sites))]],
        household=draw(st.booleans()),
        vat_payer=draw(st.booleans()),
        released=draw(st.frozensets(st.sampled_from([HoldReason.FORECAST, HoldReason.NEGATIVE_EXPORT]))),
    )


@st.composite
def _formulas(draw):
    base = draw(st.sampled_from(["dam", "none", "household", "universal", "purchase_b"]))
    return {
        "base": base,
        "factor": 1 if base == "none" else draw(st.decimals(0, 100, places=6)),
        "addend": draw(st.decimals(-1000, 1000, places=5) | st.decimals(-5, 5, places=2)),
        "zoned": draw(st.booleans()),
    }


@st.composite
def made_up_offers(draw):
    def price():
        bound = st.none() | _formulas()
        return draw(_formulas()) | {"ceiling": draw(bound), "floor": draw(bound)}

    return months.offer(
        "mek-household",
        supply={"energy": price(), "margin": price(), "with_vat": draw(st.booleans())},
        export={"price": price(), "above_limit": price()},
    )
