"""The words of the letters about a login. `templates/email/letter.*` lay them out."""

from typing import Any, NamedTuple

from allauth.core import context as current
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.core import formats
from billing.core.errors import RefusedError

#: By the name of allauth's template, for the letter and for the page.
TWO_FACTOR_NEWS = {
    "totp_activated": gettext_lazy("Two-step login is turned on."),
    "totp_deactivated": gettext_lazy("Two-step login is turned off."),
    "recovery_codes_generated": gettext_lazy("Recovery codes are made. From now on, only these work."),
}


class MailError(RefusedError):
    """The mail server did not take a letter."""


class Letter(NamedTuple):
    subject: str
    text: str
    #: The words on the button, and where it leads.
    action: str = ""
    url: str = ""
    note: str = ""


def compose(name: str, context: dict[str, Any]) -> Letter | None:
    """Our letter in place of allauth's template of this name, if we have one."""
    not_you = _("If this was not you, ignore this letter and do not follow the link.")
    match name:
        case "email_confirmation" | "email_confirmation_signup":
            return Letter(
                _("Confirm your e-mail"),
                _("Confirm that this address is yours, and its contracts will open in your cabinet."),
                _("Confirm the address"),
                context["activate_url"],
                not_you,
            )
        case "password_reset_key":
            return Letter(
                _("Password reset"),
                _("We were asked to reset the password to your cabinet. The link works once."),
                _("Set a new password"),
                context["password_reset_url"],
                not_you,
            )
        case "account_already_exists":
            return Letter(
                _("This address is already signed up"),
                _("This address has a login already. If you do not know its password, choose a new one."),
                _("Set a new password"),
                context["password_reset_url"],
                not_you,
            )
        case "unknown_account":
            return Letter(
                _("Password reset"),
                _("We were asked to reset a password, but there is no login with this address yet."),
                _("Sign up"),
                context["signup_url"],
                not_you,
            )
        case "password_changed" | "password_set" | "password_reset":
            return Letter(
                _("Your password has changed"),
                _("Your cabinet has a new password. If that was you, all is well. If not, reset it now."),
                _("Set a new password"),
                current.request.build_absolute_uri(reverse("account_reset_password")),
                _("A new password logs other devices out, and revokes API tokens and calendar links."),
            )
        case "email_changed":
            return Letter(
                _("Your e-mail has changed"),
                _("You now log in with %(to_email)s instead of %(from_email)s.") % context,
                note=_("If this was not you, contact us at once."),
            )
        case "email_deleted":
            return Letter(
                _("Your e-mail stays the same"),
                _("The change of address is cancelled."),
                note=_("If this was not you, contact us at once."),
            )
        case "invitation":
            invitation = context["invitation"]
            details = {
                "sender": invitation.invited_by.email,
                "account": invitation.contract.account,
                "role": invitation.get_role_display().lower(),
                "day": formats.day(timezone.localdate(invitation.expires_at)),
            }
            return Letter(
                _("An invitation to a contract’s cabinet"),
                _("%(sender)s invites you to the cabinet of account %(account)s. Your role: %(role)s.")
                % details,
                _("See the invitation"),
                context["url"],
                _("Log in or sign up with this very address. The invitation expires on %(day)s.") % details,
            )
        case "signing_code":
            return Letter(
                _("Code for signing your application"),
                _(
                    "Your code is %(code)s. "
                    "It signs application No. %(number)s and works for %(minutes)d minutes."
                )
                % context,
                note=_(
                    "Tell it to nobody, not even our staff. If you did not ask for it, change your password."
                ),
            )
        case "totp_activated" | "totp_deactivated" | "recovery_codes_generated":
            return Letter(
                _("Two-step login"),
                str(TWO_FACTOR_NEWS[name]),
                note=_("If this was not you, contact us at once."),
            )
    return None
