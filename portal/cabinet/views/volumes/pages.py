from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Membership, Site
from billing.contracts.plain_words import dates
from billing.core import formats
from billing.ledger.allocation import Allocation
from billing.ledger.debts import supply_debts
from billing.planning import volumes
from billing.planning import volumes_checks as checks
from billing.planning import volumes_operations as operations
from billing.planning.outlook import outlook
from billing.planning.volumes import Plan
from billing.planning.volumes_metered import last_year
from offers import cutoffs, volume_rules
from offers.hours import Month, local_date
from offers.volume_rules import Way
from portal.cabinet.guard import user_of
from portal.cabinet.views.volumes.forms import Cell, TrialForm, VolumesForm


def year_page(request: HttpRequest, membership: Membership, *, saving: bool = False) -> HttpResponse:
    """One site's months: those ahead as a form, and the past year's as links."""
    contract, at = membership.contract, timezone.now()
    now = Month.of(local_date(at))
    months = (now - 12).through(max(now, Month.of(contract.starts_on)) + volumes.MONTHS_AHEAD)
    plans = volumes.contract_plans(contract, months, at=at)
    sites, site = _sites(request, plans[::-1])
    own = [plan for plan in plans if plan.site == site]
    # A form opened before the month turned may still hold the month that has just ended.
    ahead = [plan for plan in own if plan.month >= now or f"{plan.site.eic}-{plan.month}" in request.POST]
    debts, earlier = supply_debts(contract.pk), last_year(ahead)

    cells = []
    for plan in ahead:
        cell = _month_cell(plan, plans, debts, at, capfirst(formats.month_name(plan.month)))
        about = {"last_year_wh": earlier.get(plan), "advances": volumes.advances(debts, plan.month)}
        # The single change covers all sites at once, so it is made on the month's own page.
        elsewhere = _("Make the one-time change") if cell.about["is_single"] else None
        cells.append(replace(cell, about={**cell.about, **about}, closed=cell.closed or elsewhere))
    form = _form(membership, cells, request, is_posted=saving)
    if saving and "fill" in request.POST:
        form.fill({plan.key: wh for plan, wh in earlier.items()})
        messages.info(request, _("Empty months now hold last year’s figures. Check them and save."))
    elif saving and _submit(request, membership, form, operations.declare, at):
        return redirect(_address("volumes", membership, site))

    context = {
        "form": form,
        "sites": sites,
        "site": site,
        "can_fill": any(plan.wh is None for plan in earlier),
        "past": [plan for plan in reversed(own) if plan not in ahead and plan.history],
        "to_report": next((plan for plan in own if not checks.report_closed(plan, at)), None),
    }
    return _render(request, membership, "year", ahead or own[-1:], context)


def month_page(request: HttpRequest, membership: Membership, month: Month, saving: str = "") -> HttpResponse:
    """`saving` names the form that was posted: `month`, `days` or `report`."""
    contract, at = membership.contract, timezone.now()
    if not (plans := volumes.contract_plans(contract, [month], at=at)):
        raise Http404
    sites, site = _sites(request, plans)
    [chosen] = [plan for plan in plans if plan.site == site]
    debts, reported = supply_debts(contract.pk), volumes.reported_wh(contract, month)
    cells = {
        "month": [_month_cell(plan, plans, debts, at, plan.site.address) for plan in plans],
        "days": _day_cells(chosen, at),
        "report": _report_cells(plans, reported, at),
    }
    forms = {name: _form(membership, each, request, is_posted=saving == name) for name, each in cells.items()}
    saves: dict[str, Callable[..., operations.Saved]] = {
        "month": partial(operations.declare, as_single_change="single" in request.POST),
        "days": operations.correct_days,
        "report": operations.report_actual,
    }
    if saving and _submit(request, membership, forms[saving], saves[saving], at):
        return redirect(_address("volumes_month", membership, site, month))

    trial = TrialForm(request.GET)
    changes = [change for plan in plans for change in plan.history]
    context = {
        "month": month,
        "forms": forms,
        "sites": sites,
        "site": site,
        "is_single": any(not cell.closed and cell.about["is_single"] for cell in cells["month"]),
        "has_corrections": any(plan.corrections for plan in plans),
        "trial": trial,
        "outlook": outlook(plans, reported, trial_wh=trial.wh),
        "advances": volumes.advances(debts, month),
        "history": sorted(changes, key=lambda change: change.made_at)[::-1],
    }
    return _render(request, membership, "month", plans, context)


def _month_cell(plan: Plan, plans: Sequence[Plan], debts: Allocation, at: datetime, label: str) -> Cell:
    window, closed = plan.window(at), checks.month_closed(plan, plans, debts, at)
    about = {
        "plan": plan,
        "until": None if closed else formats.deadline(window.closes_at),
        "is_single": window.way is Way.SINGLE,
        "has_open_days": not checks.day_closed(plan, plan.last, at),
    }
    return Cell(plan.key, label, plan.wh, closed, about)


def _day_cells(plan: Plan, at: datetime) -> list[Cell]:
    if (cutoff := plan.terms.volumes.day_correction) is None:
        return []
    corrected = plan.corrections
    return [
        Cell(
            (plan.site.eic, day),
            formats.day(day),
            wh,
            checks.day_closed(plan, day, at),
            {"until": formats.deadline(cutoffs.day_closes_at(cutoff, day)), "is_corrected": day in corrected},
        )
        for day, wh in plan.days.items()
    ]


def _report_cells(plans: Sequence[Plan], reported: dict[str, int], at: datetime) -> list[Cell]:
    return [
        Cell(
            plan.key,
            plan.site.address,
            reported.get(plan.site.eic),
            checks.report_closed(plan, at),
            {"until": formats.deadline(window[1])},
        )
        for plan in plans
        if (window := volume_rules.report_window(plan.terms.volumes, plan.last))
    ]


def _sites(request: HttpRequest, plans: Sequence[Plan]) -> tuple[list[Site], Site | None]:
    """All of them, and the chosen one: by default the first of those that are supplied the longest."""
    sites = sorted({plan.site for plan in plans}, key=lambda site: site.pk)
    supplied = [plan.site for plan in plans if plan.month == plans[0].month]
    chosen = [site for site in sites if site.eic == request.GET.get("site")]
    return sites, next(iter(chosen or [site for site in sites if site in supplied]), None)


def _form(membership: Membership, cells: list[Cell], request: HttpRequest, *, is_posted: bool) -> VolumesForm:
    can_write = access.allows(membership, Role.ACCOUNTANT)
    return VolumesForm(cells, request.POST if is_posted else None, can_write=can_write)


def _submit(
    request: HttpRequest,
    membership: Membership,
    form: VolumesForm,
    operation: Callable[..., operations.Saved],
    at: datetime,
) -> bool:
    saved = form.submit(partial(operation, contract=membership.contract, author=user_of(request), at=at))
    if saved is None:
        messages.error(request, _("Nothing is saved. The reason is beside each figure that was refused."))
        return False
    messages.success(request, _("The volumes are saved.") if saved.changed else _("No volume was changed."))
    for debt in saved.issued:
        messages.info(
            request,
            _("We have issued advance invoice %(number)s for %(sum)s UAH; %(left)s UAH is to pay by %(day)s.")
            % {
                "number": debt.document.number if debt.document else "",
                "sum": formats.money(debt.amount),
                "left": formats.money(debt.left),
                "day": formats.day(debt.due_on),
            },
        )
    return True


def _address(route: str, membership: Membership, site: Site | None, *args: Month) -> str:
    query = {"site": site.eic} if site else {}
    return reverse(f"cabinet:{route}", args=[membership.contract.account, *args], query=query)


def _render(
    request: HttpRequest, membership: Membership, page: str, plans: Sequence[Plan], context: dict[str, Any]
) -> HttpResponse:
    terms = plans[0].terms.volumes if plans else None
    rules = list(dates.volumes(terms)) if terms else []
    common = {"contract": membership.contract, "terms": terms, "rules": rules}
    return render(request, f"cabinet/volumes/{page}.html", context | common)
