from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminEmailInputWidget

from portal.accounts import two_factor
from portal.cabinet.guard import user_of
from portal.staff.pages.base import Page


class LoginForm(forms.Form):
    email = forms.EmailField(label=_("E-mail address"), widget=UnfoldAdminEmailInputWidget)


class TwoFactorResetPage(Page):
    form_class = LoginForm
    title = button = _("Turn off two-step login")
    introduction = _("For someone who has lost both the phone and the codes. First make sure who is asking.")
    route = "two-factor-reset/"
    url_name = "two_factor_reset"
    permission = "accounts.change_user"

    def act(self, **cleaned: Any) -> HttpResponse:
        two_factor.reset(email=cleaned["email"], author=user_of(self.request))
        messages.success(self.request, _("Two-step login is turned off."))
        return redirect("admin:two_factor_reset")
