from collections.abc import Callable
from typing import Any

from allauth.mfa.models import Authenticator
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.http import parse_header_parameters
from django.utils.translation import gettext as _

from portal.staff import audit


class DeskMiddleware:
    """For every address of the admin: asks for two-step login in production, and records downloads."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        if response.status_code == 200 and "Content-Disposition" in response and _is_at_desk(request):
            _disposition, file = parse_header_parameters(response["Content-Disposition"])
            audit.record(request, audit.Kind.DOWNLOAD, file.get("filename", request.path))
        return response

    def process_view(self, request: HttpRequest, *args: Any) -> HttpResponse | None:
        if not (_is_at_desk(request) and lacks_second_step(request.user)):
            return None
        messages.warning(request, _("Staff need two-step login. Turn it on to open the billing office."))
        return redirect("mfa_activate_totp")


def lacks_second_step(user: Any) -> bool:
    """Staff work in production only with two-step login on."""
    return settings.PRODUCTION and not is_mfa_enabled(user, [Authenticator.Type.TOTP])


def _is_at_desk(request: HttpRequest) -> bool:
    match = request.resolver_match
    return match is not None and match.app_name == "admin" and request.user.is_staff
