"""The lines of many sites that share a tariff. Each line is an exact sum, rounded once."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import NamedTuple, TypeVar

import numpy as np

from offers.hours import MISSING
from offers.pricing.exact import Integers, rounded_sums, rounded_weighted_sums, row_products, row_sums
from offers.pricing.flows import Flows
from offers.pricing.inputs import SiteMonth
from offers.pricing.market import gap_cause
from offers.pricing.results import Cause, HoldReason, Line, LineKind, SiteResult
from offers.pricing.tariff import Tariff
from offers.units import WH_PER_MWH, round_each, round_half_up

#: Sites priced at a time: few enough for their arrays to stay in the processor's cache.
_CHUNK = 48


class SiteHeld(NamedTuple):
    causes: tuple[Cause, ...]
    #: `None` where a cause leaves nothing to calculate.
    result: SiteResult | None = None


SiteOutcome = SiteResult | SiteHeld
Row = TypeVar("Row", Line, SiteResult)


def price_sites(sites: Sequence[SiteMonth], tariff: Tariff) -> list[SiteOutcome]:
    outcomes = []
    for start in range(0, len(sites), _CHUNK):
        outcomes += _price_chunk(sites[start : start + _CHUNK], tariff)
    return outcomes


def _price_chunk(sites: Sequence[SiteMonth], tariff: Tariff) -> list[SiteOutcome]:
    """Most often every site has every hour. Those that do not are set aside from the rest."""
    if not tariff.gaps and all(site.volume_wh is None and site.metered is not None for site in sites):
        flows = Flows(sites, tariff)
        if not flows.has_gaps:
            return _by_the_hour(sites, flows, tariff)
    apart = [_set_aside(site, tariff) for site in sites]
    rest = [site for site, outcome in zip(sites, apart, strict=True) if outcome is None]
    together = iter(_by_the_hour(rest, Flows(rest, tariff), tariff) if rest else ())
    return [outcome or next(together) for outcome in apart]


def _set_aside(site: SiteMonth, tariff: Tariff) -> SiteOutcome | None:
    if causes := (*_volume_gaps(site, tariff), *tariff.gaps):
        return SiteHeld(causes)
    return None if site.volume_wh is None else _spread_evenly(site.eic, site.volume_wh, tariff)


def _volume_gaps(site: SiteMonth, tariff: Tariff) -> tuple[Cause, ...]:
    if site.volume_wh is not None:
        return ()
    if site.metered is not None and site.metered[:, tariff.span].min() >= 0:
        return ()
    if site.read_monthly:
        return (Cause(HoldReason.VOLUME, site.eic),)
    gaps = tariff.month.mask(site.first, site.last)
    if site.metered is not None:
        gaps &= (site.metered < 0).any(axis=0)
    return (gap_cause(HoldReason.METER, tariff.month, gaps, site.eic),)


def _spread_evenly(eic: str, wh: int, tariff: Tariff) -> SiteResult:
    hours = tariff.span.stop - tariff.span.start
    lines = []
    counted = dict.fromkeys(LineKind, 0)
    for key, charge in tariff.charges.items():
        price = charge.price
        amount = round_half_up(wh * sum(price.numerators.tolist()), hours * price.denominator * WH_PER_MWH)
        # Rounding the running total makes the zones' volumes add up to the month's.
        before = counted[key.kind]
        counted[key.kind] += (count := int(np.count_nonzero(charge.hours)))
        share = round_half_up(wh * counted[key.kind], hours) - round_half_up(wh * before, hours)
        lines.append(
            Line(key.kind, eic, share, amount, key.invoice, key.zone, key.with_vat, price.flat(count))
        )
    return SiteResult(eic, wh, 0, tuple(lines))


def _by_the_hour(sites: Sequence[SiteMonth], flows: Flows, tariff: Tariff) -> list[SiteOutcome]:
    eics = [site.eic for site in sites]
    imported, exported = row_sums(flows.imported), row_sums(flows.exported)
    supplied = _import_lines(eics, imported, flows, tariff)
    if not tariff.exports or not any(exported):
        return list(map(SiteResult, eics, imported, exported, zip(*supplied, strict=True)))

    bought = exported if tariff.exports[0][0] == tariff.span else flows.bought()
    amounts, *parts = _exports(flows, tariff, exported)
    sold = _export_lines(eics, bought, amounts, tariff)
    results = _from_columns(SiteResult, eics, imported, exported, zip(*supplied, sold, strict=True), *parts)
    outcomes: list[SiteOutcome] = []
    for result, wh, causes in zip(results, bought, _forecast_gaps(sites, flows, tariff), strict=True):
        if not wh:
            outcomes.append(SiteResult(result.eic, result.import_wh, result.export_wh, result.lines[:-1]))
        elif tariff.export_gaps:
            outcomes.append(SiteHeld(tuple(tariff.export_gaps)))
        else:
            outcomes.append(SiteHeld(causes, result) if causes else result)
    return outcomes


def _import_lines(eics: list[str], imported: list[int], flows: Flows, tariff: Tariff) -> list[Iterator[Line]]:
    """For each charge, every site's line."""
    lines = []
    for (kind, *particulars), charge in tariff.charges.items():
        hours, price = charge.hours[tariff.span], charge.price
        count = int(np.count_nonzero(hours))
        volumes = imported if count == len(hours) else row_products(flows.imported, hours.astype(np.int64))
        if (flat_price := price.flat(count)) is None:
            values = price.values_of(flows.imported, tariff.span, max(imported))
        else:
            values = [wh * price.bound for wh in volumes]
        amounts = round_each(values, price.denominator * WH_PER_MWH)
        common = map(repeat, (*particulars, flat_price))
        lines.append(_from_columns(Line, repeat(kind), eics, volumes, amounts, *common))
    return lines


def _export_lines(eics: list[str], bought: list[int], amounts: list[int], tariff: Tariff) -> Iterator[Line]:
    price = tariff.export_price
    flat_prices: Iterable[int | None] = repeat(None)
    if (flat := price.flat(sum(hours.stop - hours.start for hours, _ in tariff.exports))) is not None:
        # A limit or a missed forecast lowers what some of the export earns.
        full = round_each([wh * price.bound for wh in bought], price.denominator * WH_PER_MWH)
        flat_prices = [flat if amount == most else None for amount, most in zip(amounts, full, strict=True)]
    common = map(repeat, (None, None, False))
    return _from_columns(Line, repeat(LineKind.EXPORT), eics, bought, amounts, *common, flat_prices)


def _from_columns(row: type[Row], *columns: Iterable[object]) -> Iterator[Row]:
    """Named tuples, from a column for every field: quicker than calling the class for each."""
    return map(tuple.__new__, repeat(row), zip(*columns, strict=False))


def _forecast_gaps(sites: Sequence[SiteMonth], flows: Flows, tariff: Tariff) -> list[tuple[Cause, ...]]:
    hours = tariff.forecast_hours[tariff.span]
    if not hours.any():
        return [()] * len(sites)
    unforecast = (flows.forecast.max(axis=1) == MISSING).tolist()
    return [
        (Cause(HoldReason.FORECAST, site.eic),)
        if unforecast[row] and flows.exported[row, hours].any()
        else ()
        for row, site in enumerate(sites)
    ]


def _exports(flows: Flows, tariff: Tariff, exported: list[int]) -> tuple[list[int], ...]:
    """Each site's export value, then the volume and value above the limit, then those in an emergency."""
    above_wh = flows.above_limit_wh(exported)
    nothing = [0] * len(above_wh)
    emergency = tariff.emergency_hours[tariff.span].nonzero()[0]
    accuracy = flows.accuracy() if tariff.forecast_hours.any() else None
    if accuracy is None and not len(emergency):
        amount, above_amount = flows.export_amounts(max(exported))
        return amount, above_wh, above_amount, nothing, nothing

    whole, above_limit, _, denominator = flows.export_values()

    def amounts(values: Integers, hours: slice | Integers = slice(None)) -> list[int]:
        if accuracy is None:
            return rounded_sums(values[:, hours], denominator)
        return rounded_weighted_sums(
            values[:, hours], accuracy[0][:, hours], accuracy[1][:, hours], denominator
        )

    return (
        amounts(whole),
        above_wh,
        amounts(above_limit) if any(above_wh) else nothing,
        row_sums(flows.exported[:, emergency]),
        amounts(whole, emergency) if len(emergency) else nothing,
    )
