import logging
from contextlib import suppress
from email.headerregistry import Address
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.models import EmailAddress
from django.contrib import messages
from django.core.mail import EmailMessage, EmailMultiAlternatives
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Supplier
from portal.accounts import addresses, invitations, letters
from portal.accounts.models import User

logger = logging.getLogger(__name__)

#: In the session: which password this browser gave for a login whose address is not yet verified.
PASSWORD_PROOF = "unverified_login"

#: Ours in place of allauth's, by the name of its template. `None`: the next page says it already.
_MESSAGES = {
    "logged_in": None,
    "email_confirmation_sent": _("We have sent a letter to %(email)s."),
    "email_confirmed": _("The address %(email)s is confirmed."),
    "email_confirmation_failed": _("The address %(email)s belongs to another login."),
    "email_deleted": _("The change of address is cancelled."),
    "logged_out": _("You have logged out."),
    "password_changed": _("The new password is saved."),
    "password_set": _("The new password is saved."),
    **letters.TWO_FACTOR_NEWS,
}


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "duplicate_email": _("This is already your address."),
        "email_password_mismatch": _("The e-mail or the password is wrong."),
        "enter_current_password": _("This is not your current password."),
        "invalid_login": _("The e-mail or the password is wrong."),
        "too_many_login_attempts": _("Too many failed attempts. Try again in a few minutes."),
    }

    def pre_login(self, request: HttpRequest, user: User, **kwargs: Any) -> HttpResponse | None:
        # Signing up leaves an address row. Staff with none were made by the operator, who vouches for them.
        if user.is_staff and not EmailAddress.objects.filter(user=user).exists():
            addresses.mark_verified(user)
        return super().pre_login(request, user, **kwargs)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth counts by the Host header too, so each port written in it would bring new attempts.
        return f"password:{credentials.get('email', '').lower()}"

    def respond_email_verification_sent(self, request: HttpRequest, user: User | None) -> HttpResponse:
        if user:
            request.session[PASSWORD_PROOF] = user.get_session_auth_hash()
        return super().respond_email_verification_sent(request, user)

    def confirm_email(self, request: HttpRequest, email_address: EmailAddress) -> bool:
        if not addresses.make_way(email_address):
            failure = "account/messages/email_confirmation_failed.txt"
            self.add_message(request, messages.ERROR, failure, {"email": email_address.email})
            return False
        # The address being left may have contracts that were imported since the last visit.
        addresses.link_contracts(email_address.user)
        return super().confirm_email(request, email_address)

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        if isinstance(request.user, User) and invitations.waiting_for(request.user).exists():
            return reverse("invitations")
        return super().get_login_redirect_url(request)

    def get_signup_redirect_url(self, request: HttpRequest) -> str:
        return self.get_login_redirect_url(request)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("profile")

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        message_context: dict[str, Any] | None = None,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        name = (message_template or "").rpartition("/")[2].removesuffix(".txt")
        if name not in _MESSAGES:
            super().add_message(request, level, message_template, message_context, *args, **kwargs)
        elif text := _MESSAGES[name]:
            messages.add_message(request, level, text % (message_context or {}))

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        try:
            super().send_mail(template_prefix, email, context)
        except OSError as error:
            logger.exception("Cannot send %s", template_prefix)
            raise letters.MailError(
                _("We could not send the letter. Check the address, and try again in a few minutes.")
            ) from error

    def send_notification_mail(self, *args: Any, **kwargs: Any) -> None:
        # What the letter tells of has been done, so the page must not say that it failed.
        with suppress(letters.MailError):
            super().send_notification_mail(*args, **kwargs)

    def get_from_email(self) -> str:
        supplier = Supplier.objects.first()
        if supplier is None or not supplier.email:
            return super().get_from_email()
        mailbox, _at, domain = supplier.email.rpartition("@")
        return str(Address(" ".join(supplier.name.split()), mailbox, domain))

    def render_mail(
        self, template_prefix: str, email: str, context: dict[str, Any], headers: dict[str, str] | None = None
    ) -> EmailMessage:
        letter = letters.compose(template_prefix.rpartition("/")[2], context)
        if letter is None:
            return super().render_mail(template_prefix, email, context, headers)
        text, html = (
            render_to_string(f"email/letter.{kind}", {"letter": letter}, self.request).strip()
            for kind in ("txt", "html")
        )
        message = EmailMultiAlternatives(
            letter.subject, text, self.get_from_email(), [email], headers=headers
        )
        message.attach_alternative(html, "text/html")
        return message
