from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from billing.planning import forecasts
from billing.planning.suggestion import SUPPLIER_SOURCE, suggest_for
from billing.tables.questions import QuestionsError
from offers.hours import MISSING, Mask
from portal import questions
from portal.cabinet.downloads import attachment
from portal.cabinet.guard import member_required, user_of
from portal.cabinet.views.forecasts import clashes, files, showing
from portal.cabinet.views.forecasts.choosing import Chosen, choose
from portal.cabinet.views.forecasts.drafts import Draft


@member_required()
def grid_page(request: HttpRequest, membership: Membership) -> HttpResponse:
    if (chosen := choose(membership.contract, request.GET, at=timezone.now())) is None:
        return render(request, "cabinet/forecasts/none.html", {"contract": membership.contract})
    return _grid(request, _standing(chosen), may_edit=access.allows(membership, Role.ACCOUNTANT))


@member_required()
def template_xlsx(request: HttpRequest, membership: Membership) -> HttpResponseBase:
    if (chosen := choose(membership.contract, request.GET, at=timezone.now())) is None:
        return redirect("cabinet:forecasts", membership.contract.account)
    content = files.template(chosen.month, _standing(chosen).base)
    name = f"forecast_{chosen.site.eic}_{chosen.month}.xlsx"
    return attachment(name, content)


@member_required(Role.ACCOUNTANT)
def edit(request: HttpRequest, membership: Membership) -> HttpResponse:
    """Takes a draft one step on. Only `save` stores anything, and a refusal shows the draft again."""
    chosen = choose(membership.contract, request.GET, at=timezone.now(), exactly=True)
    if chosen is None:
        messages.error(request, _("This site takes no forecast for that month."))
        return redirect("cabinet:forecasts", membership.contract.account)
    if request.method != "POST":
        return redirect(chosen.url)
    draft = Draft.posted(chosen, request.POST)
    if (step := _STEPS.get(request.POST.get("step", "preview"))) is None:
        raise BadRequest("no such step")
    try:
        return step(request, draft)
    except forecasts.ClashError as clash:
        context = {
            "standing": clash.standing,
            "supplier_source": SUPPLIER_SOURCE,
            "reason": str(clash),
            "questions": clashes.questions(
                chosen.month, draft.channels(), clash.standing.channels, clash.cells
            ),
        }
        return render(request, "cabinet/forecasts/clash.html", showing.frame(draft) | context)
    except RefusedError as error:
        return _grid(
            request,
            draft,
            faults=error.cells if isinstance(error, forecasts.ForecastRefusedError) else None,
            reasons=str(error).splitlines(),
            has_closed_changes=isinstance(error, forecasts.ClosedDayError),
        )


def _standing(chosen: Chosen) -> Draft:
    latest = forecasts.versions(chosen.site, chosen.month).values_list("version", flat=True).first()
    return Draft.of_version(chosen, latest or 0)


def _grid(
    request: HttpRequest, draft: Draft, *, may_edit: bool = True, faults: Mask | None = None, **more: Any
) -> HttpResponse:
    context = showing.frame(draft) | showing.grid(draft, faults) | more
    context |= {"may_edit": may_edit, "is_editable": may_edit and bool(context["open_days"])}
    return render(request, "cabinet/forecasts/grid.html", context)


def _arguments(draft: Draft) -> dict[str, Any]:
    chosen = draft.chosen
    return {
        "site": chosen.site,
        "month": chosen.month,
        "channels": draft.channels(),
        "base_version": draft.version,
        "at": chosen.at,
    }


def _preview(request: HttpRequest, draft: Draft) -> HttpResponse:
    review = forecasts.review(**_arguments(draft))
    if not review.changed.any():
        messages.info(request, _("Nothing differs from the saved forecast."))
        return redirect(draft.chosen.url)
    context = showing.frame(draft) | showing.preview(draft.chosen, review)
    return render(request, "cabinet/forecasts/preview.html", context)


def _save(request: HttpRequest, draft: Draft) -> HttpResponse:
    forecasts.submit(**_arguments(draft), author=user_of(request))
    messages.success(request, _("The forecast is saved."))
    return redirect(draft.chosen.url)


def _suggest(request: HttpRequest, draft: Draft) -> HttpResponse:
    chosen = draft.chosen
    suggestion = suggest_for(chosen.site, chosen.month, at=chosen.at)
    draft.fill(suggestion.channels, chosen.schedule.open_hours(chosen.at) & (suggestion.channels != MISSING))
    return _grid(request, draft, basis=suggestion.basis)


def _upload(request: HttpRequest, draft: Draft) -> HttpResponse:
    if (file := questions.own_file(request, "file")) is None:
        raise RefusedError(_("Choose a file with the forecast first."))
    try:
        upload = files.read(file, eic=draft.chosen.site.eic, month=draft.chosen.month)
    except QuestionsError as error:
        page = "cabinet/forecasts/questions.html"
        return questions.ask(request, file, error.questions, page, showing.frame(draft))
    for warning in upload.warnings:
        messages.warning(request, warning)
    draft.fill(upload.channels, upload.channels != MISSING)
    return _preview(request, draft)


def _restore_closed(request: HttpRequest, draft: Draft) -> HttpResponse:
    draft.fill(draft.base, ~draft.chosen.schedule.open_hours(draft.chosen.at))
    return _preview(request, draft)


def _settle(request: HttpRequest, draft: Draft) -> HttpResponse:
    try:
        seen = int(request.POST.get("seen", ""))
    except ValueError as error:
        raise BadRequest("the version seen is no number") from error
    clashes.answer(draft, seen, request.POST)
    return _preview(request, draft)


_STEPS = {
    "back": _grid,
    "preview": _preview,
    "save": _save,
    "suggest": _suggest,
    "upload": _upload,
    "restore": _restore_closed,
    "settle": _settle,
}
