"""What all supplied sites together will import and export, by the hour, for the supplier to buy on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from django.db import models
from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import SystemOperator
from billing.core import packing
from billing.core.changes import chunks
from billing.metering.models import HourlySeries
from billing.planning.forecasts import blank
from billing.planning.history import hourly_means, readings
from billing.planning.suggestion import SUPPLIER_SOURCE, declared_hours, likely_hours
from billing.planning.volumes import Plan, month_plans
from offers.hours import MISSING, Hourly, Month


class Source(models.TextChoices):
    """Where an hour's figure comes from. The first that a site has is taken."""

    OWN = "own", _("The consumer’s own forecast")
    DECLARED = "declared", _("Declared volume, spread over the hours")
    HISTORY = "history", _("Past readings alone")
    NOTHING = "nothing", _("Nothing known: counted as zero")


@dataclass(slots=True)
class Share:
    #: Two rows of Wh, import and export, over the portfolio's hours.
    channels: Hourly
    sites: int = 0

    @property
    def import_wh(self) -> int:
        return int(self.channels[0].sum())

    @property
    def export_wh(self) -> int:
        return int(self.channels[1].sum())

    def add(self, channels: Hourly) -> None:
        self.channels += channels
        self.sites += 1


@dataclass(slots=True)
class Portfolio:
    month: Month
    #: The month's hours that it covers.
    hours: slice
    total: Share = field(init=False)
    #: A site whose own forecast has gaps is counted under two.
    by_source: dict[Source, Share] = field(init=False)
    #: By the operator's code.
    by_dso: dict[str, Share] = field(default_factory=dict)
    #: Operators' names by code.
    names: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.total = self.new_share()
        self.by_source = {source: self.new_share() for source in Source}

    def new_share(self) -> Share:
        return Share(np.zeros((2, self.hours.stop - self.hours.start), dtype=np.int64))


def portfolio(month: Month, *, day: date | None = None, dso: str = "", on: date) -> Portfolio:
    """The month, or one `day` of it, of all operators or one, as known `on` that date.

    Sites are read in chunks and only sums are kept, so memory does not grow with their hours.
    """
    found = Portfolio(month, month.span(day, day))
    chosen = (plan for plan in month_plans(month, dso=dso) if day is None or plan.first <= day <= plan.last)
    # A month that is over is not forecast from its own readings.
    known_on = on if on <= month.last_day else month.first_day
    for plans in chunks(chosen, 500):
        for plan, parts in _parts(plans, found, known_on):
            for source, channels in parts.items():
                found.by_source[source].add(channels)
            whole = np.sum(list(parts.values()), axis=0)
            found.total.add(whole)
            found.by_dso.setdefault(plan.site.dso, found.new_share()).add(whole)
    names = dict(SystemOperator.objects.values_list("code", "name"))
    found.by_dso = dict(sorted(found.by_dso.items()))
    found.names = {code: names.get(code, code) for code in found.by_dso}
    return found


def _parts(plans: Sequence[Plan], into: Portfolio, on: date) -> Iterator[tuple[Plan, dict[Source, Hourly]]]:
    """Each site's hours, split by where they come from."""
    month, hours = into.month, into.hours
    forecasts = _own_forecasts(plans, month)
    unknown = blank(month)
    lacking = [
        plan.site for plan in plans if (forecasts.get(plan.site.eic, unknown)[:, hours] == MISSING).any()
    ]
    history, means = readings(lacking, month, on=on), hourly_means(lacking, month, on=on)

    for plan in plans:
        site, own = plan.site, forecasts.get(plan.site.eic, unknown)
        supplied = month.mask(plan.first, plan.last)
        given, gaps = ((own != MISSING) & supplied)[:, hours], ((own == MISSING) & supplied)[:, hours]
        parts = {Source.OWN: own[:, hours] * given} if given.any() else {}
        if gaps.any():
            source, guess = _guess(plan, own, history[site.pk], means.get(site.pk))
            taken, exported = guess[:, hours] * gaps
            if gaps[0].any():
                parts[source] = np.stack([taken, np.zeros_like(taken)])
            # Nobody declares export, so it rests on history even where import does not.
            if exported.any():
                parts[Source.HISTORY] = np.stack([taken * (source is Source.HISTORY), exported])
        yield plan, parts


def _guess(plan: Plan, own: Hourly, history: dict[Month, Hourly], mean: int | None) -> tuple[Source, Hourly]:
    channels = likely_hours(plan.site, plan.month, history)
    if plan.wh is not None:
        channels[0] = declared_hours(plan, channels[0], fixed=own[0])
        return Source.DECLARED, channels
    if not history:
        channels[0] = mean or 0
    return Source.HISTORY if history or mean is not None else Source.NOTHING, channels


def _own_forecasts(plans: Sequence[Plan], month: Month) -> dict[str, Hourly]:
    """By EIC, the last version that the supplier did not derive: the declared volume may since have moved."""
    rows = HourlySeries.objects.filter(
        kind=HourlySeries.Kind.FORECAST, month=month, eic__in={plan.site.eic for plan in plans}
    )
    last = rows.exclude(source=SUPPLIER_SOURCE).values("eic").annotate(last=Max("pk")).values("last")
    packed = HourlySeries.objects.filter(pk__in=last).values_list("eic", "packed")
    return {eic: packing.unpack(each) for eic, each in packed}
