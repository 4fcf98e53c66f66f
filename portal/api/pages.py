"""The pages around the API: a login's tokens, the schema, and its reader."""

from functools import cache
from typing import Any

from allauth.account.decorators import reauthentication_required
from csp.decorators import csp_update
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from drf_spectacular.generators import SchemaGenerator

from billing.contracts import access
from billing.contracts.models import Membership
from portal.accounts import addresses
from portal.accounts.models import User
from portal.api import tokens
from portal.api.models import Scope
from portal.cabinet.guard import posted, user_of


class ContractField(forms.ModelChoiceField[Membership]):
    def label_from_instance(self, obj: Membership) -> str:
        return f"{obj.contract.account}, {obj.contract.consumer.name}"


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Token’s name"), max_length=80, help_text=_("Which program will use it."))
    scopes = forms.MultipleChoiceField(
        label=_("What it may do"), widget=forms.CheckboxSelectMultiple, initial=[Scope.READ]
    )
    membership = ContractField(None, label=_("Contract"), required=False, empty_label=_("All my contracts"))
    expires_on = forms.DateField(
        label=_("Works through"), required=False, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    )

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data)
        fields: dict[str, Any] = self.fields
        fields["scopes"].choices = [(scope.value, scope.label) for scope in tokens.scopes_open_to(user)]
        fields["membership"].queryset = access.memberships(user.pk)


@never_cache
@login_required
@require_safe
def token_list(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    rows = [
        (token, [Scope(scope).label for scope in token.scopes], token.has_expired(today))
        for token in tokens.of_user(user_of(request))
    ]
    return render(request, "api/tokens.html", {"rows": rows})


@never_cache
@login_required
@reauthentication_required
def new_token(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    addresses.link_contracts(user)
    form, secret = TokenForm(user, posted(request)), ""
    if form.is_valid():
        try:
            secret = tokens.issue(user=user, **form.cleaned_data, at=timezone.now())
        except tokens.TokenError as error:
            form.add_error(None, str(error))
    return render(request, "api/new_token.html", {"form": form, "secret": secret})


@never_cache
@login_required
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    tokens.revoke(get_object_or_404(user_of(request).api_tokens, pk=pk), at=timezone.now())
    messages.success(request, _("The token is revoked."))
    return redirect("api_tokens")


@cache
def openapi() -> dict[str, Any]:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi(), json_dumps_params={"ensure_ascii": False})


# Swagger UI's style sheet holds its icons.
@csp_update({"img-src": ["data:"]})
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")
