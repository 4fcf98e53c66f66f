"""A login's sessions: which are open, ending them, and when one ends by itself.

Django's own expiry is not enough, as it starts anew whenever the session is written to.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any

from allauth.mfa import signals as mfa
from allauth.usersessions.models import UserSession
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.sessions.backends.base import SessionBase
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from portal.accounts.models import User

#: In seconds, for staff and for whoever has not ticked “Stay logged in”.
LONGEST_PAUSE, LONGEST_VISIT = 60 * 60, 12 * 60 * 60
#: So that not every page writes to the database.
_NOTED_EVERY = 60

# By a mark in `User-Agent`. The first one counts: Edge also says that it is Chrome, and Chrome, Safari.
_BROWSERS = {
    "Edg": "Edge",
    "OPR": "Opera",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrome": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}
_SYSTEMS = {name: name for name in ("Windows", "Android", "iPhone", "iPad", "Mac", "Linux")}


class SessionLimitMiddleware:
    """In production, logs out one whose session is too old or has lain unused."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if settings.PRODUCTION and isinstance(request.user, User):
            now = int(time.time())
            request.session.setdefault("began_at", now)
            if _is_over(request.user, request.session, now):
                auth.logout(request)
                messages.info(request, _("Your session has ended. Log in again."))
            elif now - request.session.setdefault("seen_at", now) >= _NOTED_EVERY:
                request.session["seen_at"] = now
                UserSession.objects.create_from_request(request)
        return self.get_response(request)


def _is_over(user: User, session: SessionBase, now: int) -> bool:
    age, pause = (now - session.get(moment, now) for moment in ("began_at", "seen_at"))
    if user.is_staff or session.get_expire_at_browser_close():
        return bool(age > LONGEST_VISIT or pause > LONGEST_PAUSE)
    return bool(age > settings.SESSION_COOKIE_AGE)


def of_user(user: User) -> list[UserSession]:
    """Those that still open the cabinet, the last used first."""
    now, known = int(time.time()), UserSession.objects.purge_and_list(user)
    live = [each for each in known if not _is_over(user, SessionStore(each.session_key), now)]
    return sorted(live, key=lambda each: each.last_seen_at, reverse=True)


def others(user: User) -> list[UserSession]:
    """All but the one of the request being served."""
    return [each for each in of_user(user) if not each.is_current()]


def end(request: HttpRequest, ended: Sequence[UserSession]) -> None:
    """Tells the visitor how many there were, if any."""
    for each in ended:
        each.end()
    if ended:
        messages.success(request, _("Other devices logged out: %d.") % len(ended))


def device(session: UserSession) -> str:
    """Such as `Chrome, Android`, as the browser tells of itself. Empty for one that we do not know."""
    found = (
        next((name for mark, name in names.items() if mark in session.user_agent), "")
        for names in (_BROWSERS, _SYSTEMS)
    )
    return ", ".join(filter(None, found))


def listen() -> None:
    for signal in (mfa.authenticator_added, mfa.authenticator_removed, mfa.authenticator_reset):
        signal.connect(_end_others)


def _end_others(request: HttpRequest, user: User, **details: Any) -> None:
    end(request, others(user))
