"""allauth's second factor in our words, with its secrets encrypted."""

import logging
import secrets
from base64 import b32encode, urlsafe_b64encode
from typing import Any

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.base import forms as base
from allauth.mfa.models import Authenticator
from allauth.mfa.totp import forms as totp
from cryptography.fernet import Fernet, InvalidToken
from django.contrib.admin.models import CHANGE, LogEntry
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from billing.core.errors import RefusedError
from portal.accounts import sessions
from portal.accounts.forms import OurWords
from portal.accounts.models import User

logger = logging.getLogger(__name__)


class ResetError(RefusedError):
    pass


def reset(*, email: str, author: User) -> None:
    """Staff turn a login's second factor off and end its sessions. Its history and a letter tell of it."""
    user = User.objects.filter(email__iexact=email).first()
    if user and (user.is_staff or user.is_superuser) and not author.is_superuser:
        raise ResetError(_("Only a superuser may do this for a member of staff."))
    if user is None or not Authenticator.objects.filter(user=user).delete()[0]:
        raise ResetError(_("No login with this address has two-step login."))
    for session in sessions.others(user):
        session.end()
    LogEntry.objects.log_actions(author.pk, [user], CHANGE, str(_("Two-step login is turned off.")))
    Adapter().send_notification_mail("mfa/email/totp_deactivated", user)


class Adapter(DefaultMFAAdapter):
    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "add_email_blocked": _("To change the address, first turn two-step login off in your profile."),
        "incorrect_code": _("The code is wrong or out of date. Enter the one that the app shows now."),
        "unverified_email": _("First confirm your new address, or cancel the change."),
    }

    def get_totp_issuer(self) -> str:
        # An authenticator takes a colon for the end of the issuer, so the host goes without its port.
        return super().get_totp_issuer().partition(":")[0]

    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        """Under another secret key, a secret that nobody holds: every code is then wrong."""
        try:
            return _cipher().decrypt(encrypted_text).decode()
        except InvalidToken:
            logger.error("A second factor was stored under another secret key, so it cannot be checked")
            return b32encode(secrets.token_bytes(20)).decode()


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("two-factor", "secrets", algorithm="sha256").digest()))


class CodeWords(OurWords):
    labels = {"code": _("Code from the app, or a recovery code")}

    def clean_code(self) -> str:
        # Apps show a code as «123 456».
        form: Any = self
        form.cleaned_data["code"] = "".join(form.cleaned_data["code"].split())
        return super().clean_code()  # type: ignore[misc]


class AuthenticateForm(CodeWords, base.AuthenticateForm):
    pass


class ReauthenticateForm(CodeWords, base.ReauthenticateForm):
    pass


class ActivateForm(CodeWords, totp.ActivateTOTPForm):
    labels = {"code": _("Six-digit code from the app")}
