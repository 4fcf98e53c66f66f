"""Who reaches the cabinet's pages, and what views read from a request."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from billing.contracts import access
from billing.contracts.access import Role
from portal.accounts import addresses
from portal.accounts.models import User

View = Callable[..., HttpResponseBase]


def user_of(request: HttpRequest) -> User:
    """The login behind a view that requires one."""
    assert isinstance(request.user, User)
    return request.user


def posted(request: HttpRequest) -> QueryDict | None:
    """A form's data. A bare confirmation posts nothing, and must be bound all the same."""
    return request.POST if request.method == "POST" else None


def member_required(at_least: Role = Role.VIEWER) -> Callable[[View], View]:
    """Turns a route's `account` into the view's second argument, the visitor's `Membership`.

    A visitor is sent to log in. A login that is no member gets 404, staff too, so that nobody learns which
    accounts exist. A member with too low a role gets a 403 page that says so. The response is never cached.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, account: str, **kwargs: Any) -> HttpResponseBase:
            # PostgreSQL cannot even look for a NUL.
            if "\0" in account:
                raise Http404
            user = user_of(request)
            rights = access.memberships(user.pk).filter(contract__account=account)
            if (membership := rights.first()) is None or not access.allows(membership, at_least):
                addresses.link_contracts(user)
                membership = rights.first()
            if membership is None:
                raise Http404
            if not access.allows(membership, at_least):
                context = {"membership": membership, "needed": at_least.label}
                return render(request, "cabinet/team_role_too_low.html", context, status=403)
            return view(request, membership, **kwargs)

        return never_cache(login_required(guarded))

    return decorate
