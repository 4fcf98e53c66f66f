"""A forecast made for a site: suggested to its consumer, or stored as the supplier's own."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Site
from billing.core import formats
from billing.core.changes import chunks
from billing.core.locks import lock
from billing.metering.models import HourlySeries
from billing.metering.operations import store_hourly
from billing.metering.queries import hourly_series
from billing.planning.forecasts import blank
from billing.planning.history import readings
from billing.planning.notices import announce_forecasts
from billing.planning.volumes import Plan, contract_plans, month_plans
from offers import cutoffs, forecasting
from offers.hours import MISSING, Hourly, Month, local_date

#: The `source` of a forecast's version that the supplier derived.
SUPPLIER_SOURCE = "прогноз постачальника"


class Suggestion(NamedTuple):
    #: Two rows of Wh, import and export, with no gaps. Zero outside the site's term.
    channels: Hourly
    #: What it rests on, in sentences.
    basis: str


def suggest_for(site: Site, month: Month, *, at: datetime) -> Suggestion:
    """The site's likely hours, with import adding up to the declared volume where there is one.

    Metered hours are as metered and closed days keep their forecast; the others share the remainder.
    """
    plan = next((each for each in contract_plans(site.contract, [month], at=at) if each.site == site), None)
    history = readings([site], month, on=local_date(at))[site.pk]
    fixed = _closed_hours(plan, at) if plan else blank(month)
    if month in history:
        fixed = np.where(history[month] == MISSING, fixed, history[month])

    channels = likely_hours(site, month, history)
    if plan and plan.wh is not None:
        channels[0] = declared_hours(plan, channels[0], fixed=fixed[0])
    channels = np.where(fixed == MISSING, channels, fixed) * month.mask(site.starts_on, site.ends_on)
    has_fixed = bool((fixed[0] != MISSING).any())
    basis = _basis(history, plan.wh if plan else None, int(channels[0].sum()), has_fixed=has_fixed)
    return Suggestion(channels, basis)


def likely_hours(site: Site, month: Month, history: Mapping[Month, Hourly]) -> Hourly:
    """Import and export by history alone, within the generator's power. Zeros, if there is no history."""
    channels = forecasting.expected(history, month)
    if site.installed_kw:
        channels[1] = np.minimum(channels[1], int(site.installed_kw * 1000))
    return channels


def declared_hours(plan: Plan, shape: Hourly, *, fixed: Hourly) -> Hourly:
    """The plan's volume by the hour. `fixed` hours stay, and a corrected day gets its own volume."""
    month = plan.month
    for day, wh in plan.corrections.items():
        within = month.mask(day, day)
        fixed = np.where(within, forecasting.fit(wh, shape, fixed=fixed, supplied=within), fixed)
    return forecasting.fit(plan.wh or 0, shape, fixed=fixed, supplied=month.mask(plan.first, plan.last))


def derive_missing(*, on: date) -> list[Plan]:
    """Store the supplier's import forecast for this month and the next, where the consumer's is overdue.

    It takes what the consumer's own hours leave of the declared volume; a site with none is passed over.
    Export is never derived: what the consumer is paid depends on a forecast of their own.
    """
    derived = []
    for month in Month.of(on).through(Month.of(on) + 1):
        late = (
            plan
            for plan in month_plans(month)
            if plan.wh is not None and (due_on := forecast_due_on(plan)) and due_on < on
        )
        for plans in chunks(late):
            derived += _derive(plans, month, on)
    return derived


def forecast_due_on(plan: Plan) -> date | None:
    """The last day to submit a forecast, if the offer asks for one."""
    rule = plan.terms.volumes.forecast
    return cutoffs.last_day(rule.submit_by, plan.month) if rule else None


def _stored(plans: Iterable[Plan], month: Month) -> dict[str, Hourly]:
    eics = {plan.site.eic for plan in plans}
    rows = hourly_series().filter(kind=HourlySeries.Kind.FORECAST, month=month, eic__in=eics)
    return dict.fromkeys(eics, blank(month)) | {row.eic: row.channels for row in rows}


@transaction.atomic
def _derive(plans: Sequence[Plan], month: Month, on: date) -> list[Plan]:
    # Held from before the read, so that hours which a consumer is saving just now are not overwritten.
    lock(f"hourly {HourlySeries.Kind.FORECAST}")
    stored = _stored(plans, month)
    lacking = [plan for plan in plans if (stored[plan.site.eic][0, plan.hours] == MISSING).any()]
    history = readings([plan.site for plan in lacking], month, on=on)

    series: dict[tuple[str, Month], Hourly] = {}
    for plan in lacking:
        shape = likely_hours(plan.site, month, history[plan.site.pk])[0]
        taken = declared_hours(plan, shape, fixed=stored[plan.site.eic][0])
        series.setdefault(plan.key, blank(month))[0, plan.hours] = taken[plan.hours]
    store_hourly(HourlySeries.Kind.FORECAST, series, source=SUPPLIER_SOURCE)
    announce_forecasts((plan.site.contract_id for plan in lacking), month, on=on)
    return lacking


def _closed_hours(plan: Plan, at: datetime) -> Hourly:
    """The stored forecast of the days that can no longer be refined, and `MISSING` elsewhere."""
    month, rule = plan.month, plan.terms.volumes.forecast
    closed = [day for day in month.days if rule and at >= cutoffs.day_closes_at(rule.refine_until, day)]
    if not closed:
        return blank(month)
    return np.where(month.mask(plan.first, closed[-1]), _stored([plan], month)[plan.site.eic], MISSING)


def _basis(history: Mapping[Month, Hourly], declared: int | None, total: int, *, has_fixed: bool) -> str:
    if history:
        months = ", ".join(formats.month_name(month) for month in history)
        said = [_("Shaped by this site’s readings for %(months)s.") % {"months": months}]
    elif declared is None:
        return _("There is nothing to go by yet: this site has no recent readings and no declared volume.")
    else:
        said = [_("This site has no recent readings, so import is spread evenly and no export is expected.")]

    if declared is None:
        said.append(_("No volume is declared for the month, so import is not scaled."))
    elif total == declared:
        said.append(_("Import adds up to the declared volume."))
    else:
        said.append(_("Import cannot add up to the declared volume: too much of the month is already fixed."))
    if has_fixed:
        said.append(_("Metered hours are as metered, and closed days keep their forecast."))
    return " ".join(said)
