from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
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


def member_required(at_least: Role = Role.VIEWER) -> Callable[[View], View]:
    """Turns a route's `account` into the view's second argument, the visitor's `Membership`.

    A visitor is sent to log in. Any login without the role gets 404, staff too, so that nobody learns which
    accounts exist. The response is never cached.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, account: str, **kwargs: Any) -> HttpResponseBase:
            user = user_of(request)
            rights = access.memberships(user.pk, at_least=at_least).filter(contract__account=account)
            if (membership := rights.first()) is None:
                addresses.link_contracts(user)
                membership = rights.first()
            if membership is None:
                raise Http404
            return view(request, membership, **kwargs)

        return never_cache(login_required(guarded))

    return decorate
