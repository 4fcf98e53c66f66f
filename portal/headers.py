"""The security headers that differ from page to page, or that Django does not set."""

from collections.abc import Callable

from csp.constants import UNSAFE_EVAL, UNSAFE_INLINE
from csp.decorators import csp_update
from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.cache import add_never_cache_headers

#: Unfold's Alpine.js compiles expressions from attributes, and its templates and scripts write styles.
ADMIN_NEEDS = {"script-src": [UNSAFE_EVAL], "style-src": [UNSAFE_INLINE]}
PERMISSIONS = ", ".join(
    f"{feature}=()"
    for feature in ("camera", "display-capture", "geolocation", "microphone", "payment", "usb")
)


class PolicyMiddleware:
    """Goes after django-csp's middleware, which writes the header that this one adjusts."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.strict = get_response
        self.admin = csp_update(ADMIN_NEEDS)(get_response)
        self.with_qr_code = csp_update({"img-src": ["data:"]})(get_response)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.path.startswith(reverse("admin:index")):
            response = self.admin(request)
        elif request.path == reverse("mfa_activate_totp"):
            response = self.with_qr_code(request)
        else:
            response = self.strict(request)
        response["Permissions-Policy"] = PERMISSIONS
        if settings.SESSION_COOKIE_NAME in request.COOKIES and "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response
