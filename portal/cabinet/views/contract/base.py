from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.core import formats
from billing.core.errors import RefusedError
from billing.lifecycle.models import Request
from portal.cabinet.templatetags.lifecycle import standing_today


def show(request: HttpRequest, membership: Membership, name: str, **context: Any) -> HttpResponse:
    """Render a template of the section. `life` is the contract's `Standing`."""
    shared = {
        "contract": membership.contract,
        "life": context.get("life") or standing_today(membership.contract),
        "is_owner": membership.role == Role.OWNER,
        "may_ask": membership.role != Role.VIEWER,
    }
    return render(request, f"cabinet/contract/{name}.html", shared | context)


def submit(
    request: HttpRequest,
    membership: Membership,
    form: forms.Form,
    operation: Callable[..., object],
    *,
    done: str = "",
) -> HttpResponse | None:
    """Run `operation` on a valid form's values and say so. A refusal goes into the form, and gives `None`."""
    if not form.is_valid():
        return None
    contract = membership.contract
    try:
        outcome = operation(contract, **form.cleaned_data, on=timezone.localdate(), author=request.user)
    except RefusedError as error:
        form.add_error(None, str(error))
        contract.refresh_from_db()
        return None
    if isinstance(outcome, Request):
        sent = _("Request № %(number)d is sent. We will answer by %(day)s.")
        messages.success(request, sent % {"number": outcome.pk, "day": formats.day(outcome.due_on)})
        return redirect("cabinet:requests", contract.account)
    messages.success(request, done)
    return redirect("cabinet:contract", contract.account)
