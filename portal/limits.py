"""What one visitor may ask of the web server: the size of a request, and pages that take long to make."""

from collections.abc import Callable
from functools import wraps
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from rest_framework.throttling import UserRateThrottle

View = Callable[..., HttpResponseBase]

MOST_MEGABYTES = 64
#: More than one, since a double click leaves the first request running.
COSTLY_AT_ONCE = 2
#: Seconds after which a place is free even if the process that took it has died.
_LONGEST_HOLD = 5 * 60
#: These refuse a caller who is not staff before they read the body.
_STAFF_API = "/api/v1/staff/"


class BodyLimitMiddleware:
    """Refuses a large body unread. Django would write all of it to disk before any form saw its size."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        length = request.META.get("CONTENT_LENGTH") or ""
        is_large = length.isdecimal() and int(length) > MOST_MEGABYTES << 20
        if is_large and not (request.user.is_staff or request.path.startswith(_STAFF_API)):
            context = {"megabytes": MOST_MEGABYTES}
            return render(request, "413.html", context, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return self.get_response(request)


class _PageRate(UserRateThrottle):
    def __init__(self, view: View) -> None:
        self.scope, self.rate = f"{view.__module__}.{view.__name__}", settings.COSTLY_PAGE_RATE
        super().__init__()


def costly(view: View) -> View:
    """Answers 429 to a login that asks for the page too often, or has other such pages in the making.

    It goes under the decorator that requires a login.
    """

    @wraps(view)
    def limited(request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if _PageRate(view).allow_request(request, request.resolver_match.func):
            for number in range(COSTLY_AT_ONCE):
                if cache.add(place := f"costly:{request.user.pk}:{number}", True, _LONGEST_HOLD):
                    try:
                        return view(request, *args, **kwargs)
                    finally:
                        cache.delete(place)
        return render(request, "429.html", status=HTTPStatus.TOO_MANY_REQUESTS)

    return limited
