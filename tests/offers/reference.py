"""A month's bill, worked out an hour at a time in fractions, to hold the calculator to.

It shares no code with `offers`: it walks the clock itself and has the catalogue's formulas written out,
so it checks the TOML files too. Contracts and sites are read as plain records. Prices are UAH per kWh.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from functools import cache
from math import floor
from zoneinfo import ZoneInfo

KYIV = ZoneInfo("Europe/Kyiv")
DAY = timedelta(days=1)


@cache
def clock(year, month):
    """The Kyiv date and wall-clock hour at the start of each hour of a month."""
    hours = []
    moment = datetime(year, month, 1, tzinfo=KYIV).astimezone(UTC)
    while (local := moment.astimezone(KYIV)).month == month:
        hours.append((local.date(), local.hour))
        moment += timedelta(hours=1)
    return hours


def half_up(value):
    return floor(abs(value) + Fraction(1, 2)) * (1 if value >= 0 else -1)


def kopecks(hryvnias):
    return half_up(hryvnias * 100)


@dataclass
class World:
    year: int
    month: int
    #: (year, month): kopecks per MWh in each hour.
    prices: dict = field(repr=False)
    #: (kind, dso, voltage class, trade zone): {first day: UAH per MWh, or per cent}.
    rates: dict = field(repr=False)
    #: (announced on, ended on or None).
    emergencies: list = field(default_factory=list)
    _means: dict = field(default_factory=dict, repr=False)

    def rate(self, kind, day, dso="", voltage_class=0, trade_zone="ips"):
        dated = self.rates[kind, dso, voltage_class, trade_zone]
        return Fraction(dated[max(start for start in dated if start <= day)])

    def in_emergency(self, day):
        return any(start <= day and (end is None or day <= end + DAY) for start, end in self.emergencies)

    def emergency_price(self, day):
        while self.in_emergency(day - DAY):
            day -= DAY
        if day not in self._means:
            earlier = (day - DAY * step for step in range(1, 200))
            days = [each for each in earlier if not self.in_emergency(each)][:30]
            prices = [
                price
                for month, series in self.prices.items()
                for (each, _), price in zip(clock(*month), series, strict=True)
                if each in days
            ]
            self._means[day] = Fraction(half_up(Fraction(sum(prices), len(prices))), 100_000)
        return self._means[day]


def zone_at(zones, hour):
    night = hour >= 23 or hour < 7
    if zones == 1:
        return None, 1
    if zones == 2:
        return ("night", Fraction("0.5")) if night else ("day", 1)
    if night:
        return "night", Fraction("0.4")
    return ("peak", Fraction("1.5")) if hour in (8, 9, 10, 20, 21) else ("half_peak", 1)


class Day:
    """A site's rates on one day. All but `household_with_vat` are without VAT."""

    def __init__(self, world, site, day):
        operator = site.dso, site.voltage_class
        self.vat = 1 + world.rate("vat", day) / 100
        self.transmission = world.rate("transmission", day) / 1000
        self.distribution = world.rate("distribution", day, *operator) / 1000
        self.universal = world.rate("universal", day, *operator) / 1000
        self.purchase_b = world.rate("purchase_b", day, trade_zone=site.trade_zone) / 1000
        self.household_with_vat = world.rate("household", day) / 1000
        self.household = self.household_with_vat / self.vat
        self.emergency_price = world.emergency_price(day) if world.in_emergency(day) else None


@dataclass
class Deal:
    """What an offer says of one hour."""

    #: (kind, invoice, zone, with VAT): price.
    charges: dict
    export: Fraction | None = None
    limit_wh: Fraction | None = None
    above_limit: Fraction = 0
    by_forecast: bool = False


def charge(kind, invoice="energy", zone=None, with_vat=False):
    return kind, invoice, zone, with_vat


def catalogue_deal(terms, site, rates, dam, hour):
    zone, k = zone_at(site.zones, hour)
    half = Fraction(site.contracted_w, 2)
    permitted = half if site.permitted_w is None else site.permitted_w
    energy, margin = charge("energy"), charge("margin")
    network = {charge("transmission"): rates.transmission, charge("distribution"): rates.distribution}
    household = {charge("energy", zone=zone, with_vat=True): rates.household_with_vat * k}
    universal = {energy: rates.universal}
    match terms.code:
        case "vimk-8":
            charges = {energy: dam, margin: Fraction(10, 100), **network}
            return Deal(charges, dam - Fraction(30, 100), min(permitted, half))
        case "volyn-834":
            return Deal({energy: 8, **network}, Fraction(9, 10) * dam, permitted)
        case "okko-4":
            return Deal({energy: rates.purchase_b, margin: Fraction(15, 100) * rates.purchase_b, **network})
        case "mek-household":
            return Deal(household, dam, site.installed_w, min(dam, rates.household * k))
        case "mek-small":
            return Deal(universal, dam, site.installed_w, min(dam, rates.universal))
        case "mek-100" | "mek-large":
            charges = {energy: dam, margin: Fraction(3, 100) * dam, **network}
            return Deal(charges, Fraction(98, 100) * dam, permitted)
        case "mek-household-capped":
            charges = universal if site.non_household else household
            return Deal(charges, min(dam, rates.household), site.installed_w, min(dam, rates.household * k))
        case "de-self":
            charges = {
                energy: Fraction(1960, 100),
                charge("distribution", "distribution"): rates.distribution,
            }
            price = dam if rates.emergency_price is None else rates.emergency_price
            return Deal(charges, Fraction(70, 100) * price, by_forecast=True)
        case "household":
            return Deal(household)
        case "universal":
            return Deal(universal)
    raise LookupError(f"the reference has no formulas for {terms.code}")


def generic_deal(terms, site, rates, dam, hour):
    """Reads any prices from the terms. Zones are the household's, and a limit is the installed power."""
    zone, k = zone_at(site.zones, hour)

    def formula(term, with_vat):
        base = (
            {"none": 0, "dam": dam}[term.base] if term.base in ("none", "dam") else getattr(rates, term.base)
        )
        value = base * (rates.vat if with_vat else 1) * Fraction(term.factor) + Fraction(term.addend)
        return value * k if term.zoned else value

    def price(term, with_vat=False):
        value = formula(term, with_vat)
        if term.ceiling:
            value = min(value, formula(term.ceiling, with_vat))
        return max(value, formula(term.floor, with_vat)) if term.floor else value

    supply, export = terms.supply, terms.export
    energy = charge("energy", zone=zone if supply.energy.zoned else None, with_vat=supply.with_vat)
    charges = {energy: price(supply.energy, supply.with_vat), charge("margin"): price(supply.margin)}
    return Deal(charges, price(export.price), site.installed_w, price(export.above_limit))


def site_month(world, periods, site, deal_of):
    """A site's lines in kopecks, its netted Wh, and whether it lacks a forecast that it needs."""
    hours = [
        (index, day, hour)
        for index, (day, hour) in enumerate(clock(world.year, world.month))
        if (site.first or date.min) <= day <= (site.last or date.max)
    ]
    days = {day: Day(world, site, day) for day in {day for _, day, _ in hours}}
    forecast = [] if site.forecast_export is None else site.forecast_export.tolist()
    sums, imported, exported, needs_forecast = Counter(), 0, 0, False
    for index, day, hour in hours:
        if site.volume_wh is None:
            net = int(site.metered[0][index]) - int(site.metered[1][index])
        else:
            net = Fraction(site.volume_wh, len(hours))
        terms = next(period.terms for period in periods if period.first <= day <= period.last)
        dam = Fraction(world.prices[world.year, world.month][index], 100_000)
        deal = deal_of(terms, site, days[day], dam, hour)
        taken, given = max(net, 0), max(-net, 0)
        imported, exported = imported + taken, exported + given
        for key, price in deal.charges.items():
            sums[key] += taken and taken * price
        if given and deal.export is not None:
            above = 0 if deal.limit_wh is None else max(given - deal.limit_wh, 0)
            value = (given - above) * deal.export + above * deal.above_limit
            if deal.by_forecast:
                needs_forecast = True
                planned = max(forecast[index], 0) if forecast else 0
                value *= Fraction(min(planned, given), max(planned, given))
            sums[charge("export", None)] += value
    lines = {(site.eic, *key): kopecks(Fraction(value, 1000)) for key, value in sums.items()}
    return lines, imported, exported, needs_forecast and not any(wh >= 0 for wh in forecast)


def compensation(world, contract, actual, day):
    def price(kind):
        return world.rate(kind, day, trade_zone=contract.sites[0].trade_zone) / 1000

    actual, declared = (
        Fraction(actual, 1000),
        Fraction(sum(site.declared_wh for site in contract.sites), 1000),
    )
    if actual > (most := declared * Fraction("1.1")):
        return kopecks((actual - most) * (price("dam_average") - price("imbalance_positive")))
    if actual < (least := declared * Fraction("0.9")):
        return kopecks((least - actual) * (price("imbalance_negative") - price("dam_average")))
    return 0


def bill(world, contract, deal_of=catalogue_deal):
    """The month's figures by name, in kopecks and Wh."""
    lines, import_wh, export_wh, holds = {}, 0, 0, set()
    for site in contract.sites:
        site_lines, imported, exported, lacks_forecast = site_month(world, contract.periods, site, deal_of)
        lines |= site_lines
        import_wh, export_wh = import_wh + imported, export_wh + exported
        if lacks_forecast:
            holds.add("forecast")
    day = min(contract.periods[-1].last, clock(world.year, world.month)[-1][0])
    extra = (
        compensation(world, contract, import_wh, day) if contract.periods[-1].terms.code == "okko-4" else 0
    )
    if extra > 0:
        lines["", *charge("compensation")] = extra

    totals = Counter()
    for (_, _, invoice, _, with_vat), amount in lines.items():
        totals[invoice, with_vat] += amount
    vat = world.rate("vat", day) / 100
    included = half_up(totals["energy", True] * vat / (1 + vat))
    import_net = totals["energy", True] - included + totals["energy", False] + totals["distribution", False]
    import_vat = (
        included + half_up(totals["energy", False] * vat) + half_up(totals["distribution", False] * vat)
    )

    export_net = totals[None, False]
    export_vat = half_up(export_net * vat) if contract.vat_payer else 0
    withheld = 0
    if export_net < 0:
        holds.add("negative_export")
    elif contract.household:
        withheld = sum(
            half_up(export_net * world.rate(tax, day) / 100) for tax in ("income_tax", "military_levy")
        )
    return {
        "lines": lines,
        "import_wh": import_wh,
        "export_wh": export_wh,
        "import_net": import_net,
        "import_vat": import_vat,
        "export_net": export_net,
        "export_vat": export_vat,
        "withheld": withheld,
        "balance": import_net + import_vat - (export_net + export_vat - withheld),
        "holds": holds - contract.released,
    }
