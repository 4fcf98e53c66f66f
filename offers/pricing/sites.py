"""The lines of many sites that share a tariff. Each line is an exact sum, rounded once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offers.hours import MISSING
from offers.pricing.exact import Integers, fitted, peak, rounded_sums, rounded_weighted_sums
from offers.pricing.flows import Flows
from offers.pricing.inputs import SiteMonth
from offers.pricing.market import gap_cause
from offers.pricing.results import Cause, HoldReason, Line, LineKind, SiteResult
from offers.pricing.tariff import Tariff
from offers.units import WH_PER_MWH, round_half_up

#: Sites priced at a time: few enough for their arrays to stay in the processor's cache.
_CHUNK = 32


class SiteOutcome(NamedTuple):
    #: `None` where a cause leaves nothing to calculate.
    result: SiteResult | None
    causes: tuple[Cause, ...] = ()


def price_sites(sites: Sequence[SiteMonth], tariff: Tariff) -> list[SiteOutcome]:
    outcomes: dict[int, SiteOutcome] = {}
    hourly: list[int] = []
    for position, site in enumerate(sites):
        if causes := (*_volume_gaps(site, tariff), *tariff.gaps):
            outcomes[position] = SiteOutcome(None, causes)
        elif site.volume_wh is not None:
            outcomes[position] = SiteOutcome(_spread_evenly(site.eic, site.volume_wh, tariff))
        else:
            hourly.append(position)
    for start in range(0, len(hourly), _CHUNK):
        positions = hourly[start : start + _CHUNK]
        chunk = [sites[position] for position in positions]
        outcomes.update(zip(positions, _by_the_hour(chunk, tariff), strict=True))
    return [outcomes[position] for position in range(len(sites))]


def flows_of(sites: Sequence[SiteMonth], tariff: Tariff) -> Flows:
    metered = np.stack([site.metered[:, tariff.span] for site in sites if site.metered is not None])
    return Flows(sites, metered, tariff)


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
    for key, charge in tariff.charges.items():
        price = charge.price
        amount = round_half_up(wh * sum(price.numerators.tolist()), hours * price.denominator * WH_PER_MWH)
        share = round_half_up(wh * int(charge.hours.sum()), hours)
        lines.append(Line(key.kind, eic, share, amount, key.invoice, key.zone, key.with_vat))
    return SiteResult(eic, wh, 0, tuple(lines))


def _by_the_hour(sites: Sequence[SiteMonth], tariff: Tariff) -> list[SiteOutcome]:
    flows = flows_of(sites, tariff)
    imported = flows.imported.sum(axis=1).tolist()
    exported = flows.exported.sum(axis=1).tolist()

    columns = []
    for (kind, invoice, zone, with_vat), charge in tariff.charges.items():
        hours, prices = charge.hours[tariff.span], charge.price.numerators[tariff.span]
        volumes = imported if hours.all() else (flows.imported @ hours.astype(np.int64)).tolist()
        values = (fitted(flows.imported, max(imported) * peak(prices)) @ prices).tolist()
        denominator = charge.price.denominator * WH_PER_MWH
        columns.append(
            [
                Line(kind, site.eic, wh, round_half_up(value, denominator), invoice, zone, with_vat)
                for site, wh, value in zip(sites, volumes, values, strict=True)
            ]
        )
    rows = zip(sites, imported, exported, zip(*columns, strict=True), strict=True)
    if not tariff.exports or not any(exported):
        return [SiteOutcome(SiteResult(site.eic, taken, given, lines)) for site, taken, given, lines in rows]

    needs_forecast = bool(tariff.forecast_hours.any())
    outcomes = []
    for (site, taken, given, lines), (amount, *parts) in zip(rows, _exports(flows, tariff), strict=True):
        if not given:
            outcomes.append(SiteOutcome(SiteResult(site.eic, taken, 0, lines)))
        elif tariff.export_gaps:
            outcomes.append(SiteOutcome(None, tuple(tariff.export_gaps)))
        else:
            export = Line(LineKind.EXPORT, site.eic, given, amount)
            result = SiteResult(site.eic, taken, given, (*lines, export), *parts)
            lacks_forecast = needs_forecast and (
                site.forecast_export is None or site.forecast_export.max() == MISSING
            )
            outcomes.append(
                SiteOutcome(result, (Cause(HoldReason.FORECAST, site.eic),) if lacks_forecast else ())
            )
    return outcomes


def _exports(flows: Flows, tariff: Tariff) -> list[tuple[int, ...]]:
    """Per site: the export's value, then the volume and value above the limit, then those in an emergency."""
    whole, above_limit, _, denominator = flows.export_values()
    accuracy = flows.accuracy() if tariff.forecast_hours.any() else None
    nothing = [0] * len(whole)

    def amounts(values: Integers, hours: slice | Integers = slice(None)) -> list[int]:
        if accuracy is None:
            return rounded_sums(values[:, hours], denominator)
        return rounded_weighted_sums(
            values[:, hours], accuracy[0][:, hours], accuracy[1][:, hours], denominator
        )

    above_wh = rounded_sums(flows.above_limit, flows.parts)
    emergency = np.flatnonzero(tariff.emergency_hours[tariff.span])
    return list(
        zip(
            amounts(whole),
            above_wh,
            amounts(above_limit) if any(above_wh) else nothing,
            flows.exported[:, emergency].sum(axis=1).tolist(),
            amounts(whole, emergency) if len(emergency) else nothing,
            strict=True,
        )
    )
