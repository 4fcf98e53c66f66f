"""What only the owner may do."""

from collections.abc import Callable
from functools import partial
from typing import Any

from allauth.account.decorators import reauthentication_required
from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.contracts.access import Role
from billing.contracts.models import Contract, Membership
from billing.lifecycle import operations
from billing.lifecycle.models import Request
from billing.lifecycle.queries import open_request
from portal.cabinet.guard import member_required, posted
from portal.cabinet.templatetags.lifecycle import standing_today
from portal.cabinet.views.contract.base import show, submit
from portal.cabinet.views.contract.forms import NoticeForm, OfferForm, RequisitesForm, StatusForm

owner_required = member_required(Role.OWNER)


def _action(
    request: HttpRequest,
    membership: Membership,
    template: str,
    operation: Callable[..., object],
    done: str,
    form_class: Callable[..., forms.Form] | None = None,
) -> HttpResponse:
    life = standing_today(membership.contract)
    form = form_class(posted(request), life) if form_class else forms.Form(posted(request))
    response = submit(request, membership, form, operation, done=done)
    return response or show(request, membership, template, life=life, form=form)


@owner_required
def give_notice(request: HttpRequest, membership: Membership) -> HttpResponse:
    done = _("We have your notice.")
    return _action(request, membership, "give_notice", operations.give_notice, done, NoticeForm)


@owner_required
def decline_renewal(request: HttpRequest, membership: Membership) -> HttpResponse:
    done = _("We have your notice.")
    return _action(request, membership, "decline_renewal", operations.decline_renewal, done)


@owner_required
def refuse_terms(request: HttpRequest, membership: Membership) -> HttpResponse:
    return _action(request, membership, "refuse_terms", operations.refuse_terms, _("We have your notice."))


@owner_required
def withdraw_notice(request: HttpRequest, membership: Membership) -> HttpResponse:
    done = _("The notice is withdrawn, and the contract goes on.")
    return _action(request, membership, "withdraw_notice", operations.withdraw_notice, done)


@owner_required
def give_up_status(request: HttpRequest, membership: Membership) -> HttpResponse:
    done = _("We have your notice.")
    return _action(request, membership, "give_up_status", operations.give_up_active_status, done, StatusForm)


@owner_required
def change_offer(request: HttpRequest, membership: Membership) -> HttpResponse:
    """A list of offers or, with `?offer=` and perhaps `&zones=`, the form for one."""
    life = standing_today(membership.contract)
    choices = life.choices(life.change_days[0]) if life.change_days else []
    code = request.GET.get("offer")
    chosen = next((each for each in choices if each.version.terms.code == code), None)
    if chosen is None or chosen.obstacles:
        fitting = [each.version for each in choices if not each.obstacles]
        unfit = [each for each in choices if each.obstacles]
        return show(request, membership, "offers", life=life, fitting=fitting, unfit=unfit, chosen=chosen)
    terms = chosen.version.terms
    form = OfferForm(posted(request), life, chosen.version, request.GET.get("zones"))
    response = submit(request, membership, form, partial(operations.request_offer, code=terms.code))
    return response or show(request, membership, "change_offer", life=life, form=form, terms=terms)


@owner_required
def change_requisites(request: HttpRequest, membership: Membership) -> HttpResponse:
    life = standing_today(membership.contract)
    form = RequisitesForm(posted(request), life)

    def change(contract: Contract, *, on: Any, author: Any, **values: Any) -> object:
        return operations.change_requisites(contract, values=values, on=on, author=author)

    @reauthentication_required(enabled=lambda request: form.is_guarded)
    def respond(request: HttpRequest) -> HttpResponse:
        response = submit(request, membership, form, change, done=_("The requisites are changed."))
        awaited = open_request(membership.contract, Request.Kind.REQUISITES)
        return response or show(request, membership, "requisites", life=life, form=form, awaited=awaited)

    response: HttpResponse = respond(request)
    return response
