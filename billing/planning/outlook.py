"""What a month is likely to come to, and what missing the declared volume would then cost."""

import math
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from billing.contracts.queries import OfferBook
from billing.market import queries as markets
from billing.planning.volumes import Plan
from billing.planning.volumes_metered import metered
from offers.hours import Month
from offers.pricing import RateKey, RateKind, TradeZone
from offers.pricing.imbalance import compensation, corridor
from offers.terms import Imbalance

_FIGURES = (RateKind.DAM_AVERAGE, RateKind.IMBALANCE_POSITIVE, RateKind.IMBALANCE_NEGATIVE)


class Source(StrEnum):
    """From the surest to the least sure."""

    METER = "meter"
    REPORT = "report"
    PACE = "pace"
    TRIAL = "trial"


class Likely(NamedTuple):
    wh: int
    source: Source


class Cost(NamedTuple):
    #: Without VAT.
    kopecks: int
    #: Whose market figures priced it. `None` inside the corridor, where none are needed.
    figures_of: Month | None = None


class Outlook(NamedTuple):
    declared_wh: int
    likely: Likely | None
    #: The least and the most Wh that cost nothing, where the offer charges for imbalance.
    corridor: tuple[int, int] | None = None
    #: `None` with no corridor, no likely total or no market figures.
    cost: Cost | None = None


def outlook(
    plans: Sequence[Plan], reported: Mapping[str, int], *, trial_wh: int | None = None
) -> Outlook | None:
    """For all of one contract's sites in one month. `None` until each has a declared volume."""
    if not plans or any(plan.wh is None for plan in plans):
        return None
    declared_wh = sum(plan.wh or 0 for plan in plans)
    likely = _likely(plans, reported) if trial_wh is None else Likely(trial_wh, Source.TRIAL)
    # As on the bill, the terms of the month's last day decide.
    version = OfferBook().contract_version(plans[0].site.contract, plans[0].month.last_day)
    if version is None or (imbalance := version.terms.imbalance) is None:
        return Outlook(declared_wh, likely)
    least, most = corridor(declared_wh, imbalance)
    cost = None
    if likely:
        cost = Cost(0) if least <= likely.wh <= most else _cost(imbalance, plans[0], declared_wh, likely.wh)
    return Outlook(declared_wh, likely, (math.ceil(least), math.floor(most)), cost)


def _likely(plans: Sequence[Plan], reported: Mapping[str, int]) -> Likely | None:
    known = metered([(plan.site, plan.month) for plan in plans])
    parts = []
    for plan in plans:
        read = known.get((plan.site, plan.month))
        if read and read.is_whole:
            parts.append(Likely(read.wh, Source.METER))
        elif plan.site.eic in reported:
            parts.append(Likely(reported[plan.site.eic], Source.REPORT))
        elif read:
            parts.append(Likely(read.at_this_pace(read.hours), Source.PACE))
        else:
            return None
    return Likely(
        sum(part.wh for part in parts), max((part.source for part in parts), key=list(Source).index)
    )


def _cost(imbalance: Imbalance, plan: Plan, declared_wh: int, actual_wh: int) -> Cost | None:
    zone = TradeZone(plan.site.trade_zone)
    rows = list(
        markets.rates().filter(kind__in=_FIGURES, trade_zone=zone, starts_on__lte=plan.month.last_day)
    )
    rates = markets.rate_book(rows)
    for month in sorted({Month.of(row.starts_on) for row in rows}, reverse=True):
        day = month.last_day
        if all(rates.get(RateKey(kind, trade_zone=zone), day) is not None for kind in _FIGURES):
            line = compensation(
                imbalance, actual_wh=actual_wh, declared_wh=declared_wh, rates=rates, day=day, trade_zone=zone
            )
            return Cost(line.amount if line else 0, month)
    return None
