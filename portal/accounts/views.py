from typing import Any

from allauth.account import views
from allauth.account.adapter import get_adapter
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from portal.accounts import addresses
from portal.accounts.adapter import PASSWORD_PROOF
from portal.accounts.models import User


@never_cache
@login_required
def profile(request: HttpRequest) -> HttpResponse:
    return render(request, "account/profile.html")


class ConfirmEmailView(views.ConfirmEmailView):
    """Confirms an address only for one who holds both the letter and the password.

    Otherwise anyone could enter another's address, and gain their contracts when they follow the link.
    """

    def post(self, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            user = self.get_object().email_address.user
        except Http404:
            return self.get(*args, **kwargs)
        if self.request.user == user:
            return super().post(*args, **kwargs)
        if addresses.verified_emails(user):
            messages.info(self.request, _("To confirm the new address, log in with the former one."))
            return redirect_to_login(self.request.path)
        if self.request.session.get(PASSWORD_PROOF) == user.get_session_auth_hash():
            return super().post(*args, **kwargs)
        messages.info(
            self.request, _("You opened the link in another browser, so please set the password again.")
        )
        return redirect(_password_reset_url(user))


def _password_reset_url(user: User) -> str:
    key = f"{user_pk_to_url_str(user)}-{default_token_generator.make_token(user)}"
    return get_adapter().get_reset_password_from_key_url(key)
