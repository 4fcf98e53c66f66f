"""The lines of many sites that share a tariff. Each line is an exact sum, rounded once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from offers.hours import MISSING
from offers.pricing.exact import Integers, rounded_sums, rounded_weighted_sums, row_products
from offers.pricing.flows import Flows
from offers.pricing.inputs import SiteMonth
from offers.pricing.market import gap_cause
from offers.pricing.results import Cause, HoldReason, Line, LineKind, SiteResult
from offers.pricing.tariff import Tariff
from offers.units import WH_PER_MWH, round_half_up

#: Sites priced at a time: few enough for their arrays to stay in the processor's cache.
_CHUNK = 64


class SiteOutcome(NamedTuple):
    #: `None` where a cause leaves nothing to calculate.
    result: SiteResult | None
    causes: tuple[Cause, ...] = ()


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
        return SiteOutcome(None, causes)
    return None if site.volume_wh is None else SiteOutcome(_spread_evenly(site.eic, site.volume_wh, tariff))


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
        counted[key.kind] += int(np.count_nonzero(charge.hours))
        share = round_half_up(wh * counted[key.kind], hours) - round_half_up(wh * before, hours)
        lines.append(Line(key.kind, eic, share, amount, key.invoice, key.zone, key.with_vat))
    return SiteResult(eic, wh, 0, tuple(lines))


def _by_the_hour(sites: Sequence[SiteMonth], flows: Flows, tariff: Tariff) -> list[SiteOutcome]:
    imported, exported = flows.imported.sum(axis=1).tolist(), flows.exported.sum(axis=1).tolist()
    rows = zip(sites, imported, exported, _import_lines(sites, imported, flows, tariff), strict=True)
    if not tariff.exports or not any(exported):
        return [SiteOutcome(SiteResult(site.eic, taken, given, lines)) for site, taken, given, lines in rows]

    bought = exported if tariff.exports[0][0] == tariff.span else flows.bought()
    outcomes = []
    for (site, taken, given, lines), wh, (amount, *parts), causes in zip(
        rows, bought, _exports(flows, tariff, max(bought)), _forecast_gaps(sites, flows, tariff), strict=True
    ):
        if not wh:
            outcomes.append(SiteOutcome(SiteResult(site.eic, taken, given, lines)))
        elif tariff.export_gaps:
            outcomes.append(SiteOutcome(None, tuple(tariff.export_gaps)))
        else:
            export = Line(LineKind.EXPORT, site.eic, wh, amount)
            outcomes.append(SiteOutcome(SiteResult(site.eic, taken, given, (*lines, export), *parts), causes))
    return outcomes


def _import_lines(
    sites: Sequence[SiteMonth], imported: list[int], flows: Flows, tariff: Tariff
) -> Iterable[tuple[Line, ...]]:
    columns = []
    for (kind, invoice, zone, with_vat), charge in tariff.charges.items():
        hours = charge.hours[tariff.span]
        is_whole = np.count_nonzero(hours) == len(hours)
        volumes = imported if is_whole else row_products(flows.imported, hours.astype(np.int64))
        values = charge.price.values_of(flows.imported, tariff.span, max(imported))
        denominator = charge.price.denominator * WH_PER_MWH
        columns.append(
            [
                Line(kind, site.eic, wh, round_half_up(value, denominator), invoice, zone, with_vat)
                for site, wh, value in zip(sites, volumes, values, strict=True)
            ]
        )
    return zip(*columns, strict=True)


def _forecast_gaps(sites: Sequence[SiteMonth], flows: Flows, tariff: Tariff) -> list[tuple[Cause, ...]]:
    hours = tariff.forecast_hours[tariff.span]
    if not hours.any():
        return [()] * len(sites)
    return [
        (Cause(HoldReason.FORECAST, site.eic),)
        if (site.forecast_export is None or site.forecast_export.max() == MISSING) and exported[hours].any()
        else ()
        for site, exported in zip(sites, flows.exported, strict=True)
    ]


def _exports(flows: Flows, tariff: Tariff, most: int) -> Iterable[tuple[int, ...]]:
    """Per site: the export's value, then the volume and value above the limit, then those in an emergency."""
    above_wh = rounded_sums(flows.above_limit, flows.parts)
    nothing = [0] * len(above_wh)
    emergency = np.flatnonzero(tariff.emergency_hours[tariff.span])
    accuracy = flows.accuracy() if tariff.forecast_hours.any() else None
    if accuracy is None and not len(emergency):
        amount, above_amount = flows.export_amounts(most)
        return zip(amount, above_wh, above_amount, nothing, nothing, strict=True)

    whole, above_limit, _, denominator = flows.export_values()

    def amounts(values: Integers, hours: slice | Integers = slice(None)) -> list[int]:
        if accuracy is None:
            return rounded_sums(values[:, hours], denominator)
        return rounded_weighted_sums(
            values[:, hours], accuracy[0][:, hours], accuracy[1][:, hours], denominator
        )

    return zip(
        amounts(whole),
        above_wh,
        amounts(above_limit) if any(above_wh) else nothing,
        flows.exported[:, emergency].sum(axis=1).tolist(),
        amounts(whole, emergency) if len(emergency) else nothing,
        strict=True,
    )
