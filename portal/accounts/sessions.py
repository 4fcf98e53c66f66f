"""When a session ends by itself. Django's own expiry starts anew whenever the session is written to."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

#: In seconds, for staff and for whoever has not ticked “Stay logged in”.
LONGEST_PAUSE, LONGEST_VISIT = 60 * 60, 12 * 60 * 60
#: So that not every page writes to the database.
_NOTED_EVERY = 60


class SessionLimitMiddleware:
    """In production, logs out one whose session is too old or has lain unused."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if settings.PRODUCTION and request.user.is_authenticated:
            now = int(time.time())
            age = now - request.session.setdefault("began_at", now)
            pause = now - request.session.setdefault("seen_at", now)
            if _is_over(request, age, pause):
                auth.logout(request)
                messages.info(request, _("Your session has ended. Log in again."))
            elif pause >= _NOTED_EVERY:
                request.session["seen_at"] = now
        return self.get_response(request)


def _is_over(request: HttpRequest, age: int, pause: int) -> bool:
    if request.user.is_staff or request.session.get_expire_at_browser_close():
        return age > LONGEST_VISIT or pause > LONGEST_PAUSE
    return age > settings.SESSION_COOKIE_AGE
