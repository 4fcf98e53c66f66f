"""Declaring, changing and reporting volumes. A submission is stored whole or not at all."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.core.changes import chunks
from billing.core.errors import RefusedError
from billing.ledger.allocation import Debt
from billing.ledger.debts import supply_debts
from billing.metering import queries as metering
from billing.metering.models import MonthlyVolume
from billing.metering.operations import store_volumes
from billing.planning import volumes
from billing.planning import volumes_checks as checks
from billing.planning.models import ActualReport, VolumeChange
from billing.planning.volumes import Kind, Plan
from billing.planning.volumes_metered import last_year
from billing.settlements.advances import issue_advances
from offers.hours import Month, instant, local_date


class Entry(NamedTuple):
    wh: int
    #: What the author saw there. If something else now stands, the entry is refused.
    seen_wh: int | None


class Saved(NamedTuple):
    changed: int
    #: The advance invoices that the change brought about.
    issued: list[Debt]


class VolumesRefusedError(RefusedError):
    def __init__(self, problems: Mapping[Any, str]) -> None:
        super().__init__(" ".join(dict.fromkeys(problems.values())))
        #: By the keys of the entries.
        self.problems = problems


@transaction.atomic
def declare(
    *,
    contract: Contract,
    entries: Mapping[tuple[str, Month], Entry],
    author: AbstractBaseUser,
    at: datetime,
    as_single_change: bool = False,
) -> Saved:
    """Set whole months, by EIC and month.

    A month's single change, which may cover several sites, is spent only with `as_single_change`.
    """
    plans = _locked_plans(contract, {month for _eic, month in entries}, at)
    debts = supply_debts(contract.pk)
    problems, changes = {}, []
    for key, entry in entries.items():
        if (plan := plans.get(key)) is None:
            problems[key] = _not_supplied()
        elif entry.wh == plan.wh:
            continue
        elif problem := (
            checks.month_closed(plan, plans.values(), debts, at)
            or _unfit(plan, entry, plan.wh)
            or checks.out_of_bounds(plan, entry.wh)
        ):
            problems[key] = problem
        elif (kind := Kind(plan.window(at).way.value)) is Kind.SINGLE and not as_single_change:
            problems[key] = _(
                "Only the one-time change is left for this month. Confirm it on the month’s page."
            )
        else:
            changes.append(VolumeChange(site=plan.site, month=plan.month, wh=entry.wh, kind=kind))
    if problems:
        raise VolumesRefusedError(problems)
    return _save(contract, changes, author, at)


@transaction.atomic
def correct_days(
    *, contract: Contract, entries: Mapping[tuple[str, date], Entry], author: AbstractBaseUser, at: datetime
) -> Saved:
    """Set days, by EIC and date. Each moves its month by its difference; the bound applies to their sum."""
    plans = _locked_plans(contract, {Month.of(day) for _eic, day in entries}, at)
    problems = {}
    corrected: dict[Plan, dict[date, int]] = {}
    for (eic, day), entry in entries.items():
        plan = plans.get((eic, Month.of(day)))
        if plan is None or not plan.first <= day <= plan.last:
            problems[eic, day] = _not_supplied()
        elif entry.wh == (stored_wh := plan.days.get(day)):
            continue
        elif problem := checks.day_closed(plan, day, at) or _unfit(plan, entry, stored_wh):
            problems[eic, day] = problem
        else:
            corrected.setdefault(plan, {})[day] = entry.wh

    changes = []
    for plan, days in corrected.items():
        total = sum((plan.days | days).values())
        for day, wh in days.items():
            if problem := checks.out_of_bounds(plan, total):
                problems[plan.site.eic, day] = problem
            changes.append(
                VolumeChange(site=plan.site, month=plan.month, wh=total, kind=Kind.DAY, day=day, day_wh=wh)
            )
    if problems:
        raise VolumesRefusedError(problems)
    return _save(contract, changes, author, at)


@transaction.atomic
def report_actual(
    *, contract: Contract, entries: Mapping[tuple[str, Month], Entry], author: AbstractBaseUser, at: datetime
) -> Saved:
    """Record what the consumer says was taken, by EIC and month. It may be restated until the deadline."""
    months = {month for _eic, month in entries}
    plans = _locked_plans(contract, months, at)
    stored = {month: volumes.reported_wh(contract, month) for month in months}
    problems, reports = {}, []
    for (eic, month), entry in entries.items():
        if (plan := plans.get((eic, month))) is None:
            problems[eic, month] = _not_supplied()
        elif entry.wh == (stored_wh := stored[month].get(eic)):
            continue
        elif problem := checks.report_closed(plan, at) or _unfit(plan, entry, stored_wh):
            problems[eic, month] = problem
        else:
            reports.append(
                ActualReport(site=plan.site, month=month, wh=entry.wh, author_id=author.pk, made_at=at)
            )
    if problems:
        raise VolumesRefusedError(problems)
    return Saved(len(ActualReport.objects.bulk_create(reports)), [])


def apply_defaults(*, on: date) -> int:
    """Store last year's actual where the offer says so and nothing is declared. Returns how many.

    That is for the running month and, where the offer takes an advance, for the next one too.
    """
    month = Month.of(on)
    ahead = (plan for plan in volumes.month_plans(month + 1) if plan.terms.advance)
    stored = 0
    for plans in (volumes.month_plans(month), ahead):
        for chunk in chunks(filter(_takes_default, plans)):
            for plan, wh in last_year(chunk).items():
                stored += _apply_default(plan, wh, instant(on))
    return stored


def _takes_default(plan: Plan) -> bool:
    return plan.terms.volumes.default == "last_year" and plan.wh is None and not plan.is_shared


@transaction.atomic
def _apply_default(plan: Plan, wh: int, at: datetime) -> int:
    # The consumer may have declared since the list was read.
    fresh = _locked_plans(plan.site.contract, [plan.month], at).get(plan.key)
    if fresh is None or not _takes_default(fresh):
        return 0
    _store([VolumeChange(site=plan.site, month=plan.month, wh=wh, kind=Kind.DEFAULT)], None, at)
    return 1


def _locked_plans(
    contract: Contract, months: Collection[Month], at: datetime
) -> dict[tuple[str, Month], Plan]:
    lock_contracts([contract.pk])
    locked = Contract.objects.get(pk=contract.pk)
    return {plan.key: plan for plan in volumes.contract_plans(locked, sorted(months), at=at)}


def _not_supplied() -> str:
    return _("The contract does not supply this site then, or that is more than a year ahead.")


def _unfit(plan: Plan, entry: Entry, stored_wh: int | None) -> str | None:
    return checks.stale(stored_wh) if entry.seen_wh != stored_wh else checks.impossible(plan, entry.wh)


def _save(contract: Contract, changes: list[VolumeChange], author: AbstractBaseUser, at: datetime) -> Saved:
    _store(changes, author, at)
    before = supply_debts(contract.pk)
    invoiced = sorted(month for month in {each.month for each in changes} if volumes.advances(before, month))
    if not invoiced:
        return Saved(len(changes), [])
    for month in invoiced:
        issue_advances(month, on=local_date(at), accounts=[contract.account])
    after, known = supply_debts(contract.pk), {debt.document for debt in before.debts}
    standing = (debt for month in invoiced for debt in volumes.advances(after, month))
    return Saved(len(changes), [debt for debt in standing if debt.document not in known])


def _store(changes: list[VolumeChange], author: AbstractBaseUser | None, at: datetime) -> None:
    kind = MonthlyVolume.Kind.DECLARED
    totals = {(change.site.eic, change.month): change.wh for change in changes}
    rows = metering.monthly_volumes().filter(
        kind=kind, eic__in={eic for eic, _month in totals}, month__in={month for _eic, month in totals}
    )
    before = set(rows.values_list("pk", flat=True))
    source = "особистий кабінет" if author else "факт минулого року"
    store_volumes(
        kind, totals, source=source, author=author, holder=changes[0].site.contract.account if changes else ""
    )
    standing = {(row.eic, row.month): row for row in rows}
    for change in changes:
        row = standing[change.site.eic, change.month]
        change.version, change.made_version = row.version, row.pk not in before
        change.author_id, change.made_at = author.pk if author else None, at
    VolumeChange.objects.bulk_create(changes)
