from typing import Any

from allauth.account import views
from allauth.account.adapter import get_adapter
from allauth.account.decorators import reauthentication_required
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from billing.contracts import access, team
from portal.accounts import addresses, invitations, sessions
from portal.accounts.adapter import PASSWORD_PROOF
from portal.accounts.models import User
from portal.cabinet.guard import user_of

CONTRACTS_IN_PROFILE = 5


@never_cache
@login_required
def profile(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {
        "has_two_factor": is_mfa_enabled(user),
        "invitations": invitations.waiting_for(user).exists(),
        "memberships": access.memberships(user.pk)[:CONTRACTS_IN_PROFILE],
    }
    return render(request, "account/profile.html", context)


@never_cache
@login_required
@reauthentication_required(allow_get=True)
def session_list(request: HttpRequest) -> HttpResponse:
    """A POST ends the session that it names, or all the `others`."""
    user = user_of(request)
    if request.method == "POST":
        named = request.POST.get("session")
        sessions.end(request, [each for each in sessions.others(user) if named in (str(each.pk), "others")])
        return redirect("usersessions_list")
    listed = sorted(sessions.of_user(user), key=lambda each: not each.is_current())
    context = {"rows": [(each, sessions.device(each)) for each in listed], "notes_use": settings.PRODUCTION}
    return render(request, "account/sessions.html", context)


@never_cache
@login_required
@require_safe
def invitation_list(request: HttpRequest) -> HttpResponse:
    waiting = invitations.waiting_for(user_of(request))
    return render(request, "account/invitations.html", {"invitations": waiting})


@never_cache
@login_required
@require_POST
def answer_invitation(request: HttpRequest, pk: int, accepts: bool) -> HttpResponse:
    user, now = user_of(request), timezone.now()
    if (invitation := invitations.waiting_for(user).filter(pk=pk).first()) is None:
        raise Http404
    if not accepts:
        with invitations.reported(request, _("You have declined the invitation.")):
            team.close_invitation(invitation, at=now)
        return redirect("invitations")
    with invitations.reported(request, _("You have joined the team.")):
        team.accept(invitation, user_id=user.pk, verified_emails=addresses.verified_emails(user), at=now)
    return redirect("cabinet:home", invitation.contract.account)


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
