"""The volumes, forecasts and reports that consumers owe. One obligation covers all of a contract's sites."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import groupby

from billing.core.changes import chunks
from billing.metering.models import HourlySeries
from billing.obligations.duties import Duty, Obligation
from billing.planning.suggestion import SUPPLIER_SOURCE, forecast_due_on
from billing.planning.volumes import Plan, reports
from offers import advances, cutoffs, volume_rules
from offers.hours import Month, instant, local_date
from offers.workdays import Calendar


def owed(plans: Iterable[Plan], calendar: Calendar) -> Iterator[Obligation]:
    """`plans` come with those of one contract and month together."""
    asking = (plan for plan in plans if _asks(plan))
    months = (list(own) for _key, own in groupby(asking, lambda plan: (plan.site.contract_id, plan.month)))
    for batch in chunks(months):
        sites = [plan.site for own in batch for plan in own]
        scope = {"month__in": {own[0].month for own in batch}}
        series = HourlySeries.objects.filter(
            kind=HourlySeries.Kind.FORECAST, eic__in={site.eic for site in sites}, **scope
        )
        forecast = set(series.exclude(source=SUPPLIER_SOURCE).values_list("eic", "month"))
        reported = set(reports().filter(site__in=set(sites), **scope).values_list("site", "month"))
        for own in batch:
            yield from _declaration(own, calendar)
            yield from _forecast(own, forecast)
            yield from _report(own, reported)


def _asks(plan: Plan) -> bool:
    terms = plan.terms.volumes
    return plan.is_in_term and bool(terms.required or terms.forecast or terms.report_actual_by)


def _declaration(plans: list[Plan], calendar: Calendar) -> Iterator[Obligation]:
    """Due when the offer fixes the month or, if it names no day, when its advance must be invoiced."""
    missing = [plan for plan in plans if plan.wh is None]
    plan = min(missing or plans, key=lambda each: each.first)
    terms, month = plan.terms, plan.month
    if not terms.volumes.required:
        return
    window = volume_rules.window(terms.volumes, plan.first, is_declared=False, at=instant(plan.first))
    due_on = last_day = _last_day(window.closes_at)
    if cutoff := volume_rules.refinement_cutoff(terms.volumes):
        due_on = cutoffs.last_day(cutoff, month)
    elif terms.advance:
        due_on = advances.invoice_day(terms, terms.advance, month, calendar)
    if plan.first > month.first_day:
        due_on = max(due_on, plan.first)
    yield _obligation(Duty.DECLARE, plan, due_on, last_day, is_done=not missing)


def _forecast(plans: list[Plan], given: set[tuple[str, Month]]) -> Iterator[Obligation]:
    plan = max(plans, key=lambda each: each.last)
    if (rule := plan.terms.volumes.forecast) and (due_on := forecast_due_on(plan)):
        last_day = _last_day(cutoffs.day_closes_at(rule.refine_until, plan.last))
        is_done = all(each.key in given for each in plans)
        yield _obligation(Duty.FORECAST, plan, due_on, last_day, is_done=is_done)


def _report(plans: list[Plan], given: set[tuple[int, Month]]) -> Iterator[Obligation]:
    plan = plans[0]
    if window := volume_rules.report_window(plan.terms.volumes, plan.last):
        due_on = _last_day(window[1])
        is_done = all((each.site.pk, each.month) in given for each in plans)
        yield _obligation(Duty.REPORT, plan, due_on, due_on, is_done=is_done)


def _obligation(duty: Duty, plan: Plan, due_on: date, lapses_on: date, *, is_done: bool) -> Obligation:
    return Obligation(
        duty=duty,
        key=f"{duty}-{plan.site.contract_id}-{plan.month}",
        due_on=due_on,
        lapses_on=lapses_on,
        is_done=is_done,
        contract=plan.site.contract,
        month=plan.month,
    )


def _last_day(closes_at: datetime) -> date:
    return local_date(closes_at - datetime.resolution)
