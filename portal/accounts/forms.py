"""allauth's forms in our words, and closed to someone who only claims an address."""

from typing import Any

from allauth.account import forms
from django.utils.translation import gettext_lazy as _

from portal.accounts import addresses

_LABELS = {
    "login": _("E-mail address"),
    "email": _("E-mail address"),
    "remember": _("Stay logged in"),
    "oldpassword": _("Current password"),
    "password1": _("New password"),
    "password2": _("Repeat the password"),
}


class OurWords:
    fields: dict[str, Any]
    labels: dict[str, Any] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label = (_LABELS | self.labels).get(name, field.label)
            field.widget.attrs.pop("placeholder", None)
        if "password1" in self.fields:
            self.fields["password1"].help_text = _(
                "At least 8 characters, not only digits, and hard to guess."
            )


class LoginForm(OurWords, forms.LoginForm):
    pass


class SignupForm(OurWords, forms.SignupForm):
    labels = {"password1": _("Password")}

    def validate_unique_email(self, value: str) -> str:
        addresses.drop_pending_changes(value)
        return super().validate_unique_email(value)


class AddEmailForm(OurWords, forms.AddEmailForm):
    labels = {"email": _("New address")}


class ChangePasswordForm(OurWords, forms.ChangePasswordForm):
    pass


class SetPasswordForm(OurWords, forms.SetPasswordForm):
    pass


class ResetPasswordForm(OurWords, forms.ResetPasswordForm):
    users: list[Any]

    def clean_email(self) -> str:
        email = super().clean_email()
        # allauth also finds a login that has merely asked to move to this address.
        self.users = [user for user in self.users if user.email.lower() == email]
        return email


class ResetPasswordKeyForm(OurWords, forms.ResetPasswordKeyForm):
    def save(self) -> None:
        super().save()
        # The link came to the login's own address, so following it proves that address.
        addresses.mark_verified(self.user)
