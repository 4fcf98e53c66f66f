"""Logging in, and changes to how one logs in, as lines of the log. A login is named by its id alone."""

from functools import partial
from typing import Any

from allauth.account import signals as account
from allauth.account.adapter import get_adapter
from allauth.core import context as current
from allauth.mfa import signals as mfa
from django.contrib.auth import signals as auth

from portal.accounts.models import User
from portal.logs import logger

_EVENTS = {
    auth.user_logged_in: "Logged in",
    auth.user_logged_out: "Logged out",
    account.password_changed: "Password changed",
    account.password_reset: "Password reset",
    account.email_changed: "Address changed",
    mfa.authenticator_added: "Second factor added",
    mfa.authenticator_removed: "Second factor removed",
    mfa.authenticator_reset: "Recovery codes replaced",
}


def listen() -> None:
    for signal, event in _EVENTS.items():
        signal.connect(partial(_log, event), weak=False, dispatch_uid=__name__)
    auth.user_login_failed.connect(_log_wrong_password)
    mfa.authentication_failed.connect(_log_wrong_code)


def _log(event: str, user: Any = None, **details: Any) -> None:
    logger.info(event, extra={"login": user and user.pk})


def _log_wrong_password(credentials: dict[str, Any], **details: Any) -> None:
    meant = User.objects.filter(email__iexact=credentials.get("email", "")).first()
    _log_refusal("Password refused", meant)


def _log_wrong_code(user: User, **details: Any) -> None:
    _log_refusal("Second step refused", user)


def _log_refusal(event: str, user: User | None) -> None:
    address = current.request and get_adapter().get_client_ip(current.request)
    logger.info(event, extra={"login": user and user.pk, "ip": address})
