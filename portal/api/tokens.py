"""Making, finding and revoking tokens, and what each may reach."""

import secrets
from collections.abc import Collection
from datetime import date, datetime, timedelta
from hashlib import sha256

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from offers.hours import local_date
from portal.accounts.models import User
from portal.api.models import Scope, Token
from portal.staff.middleware import lacks_second_step

#: Lets scanners of source code recognise a leaked secret.
PREFIX = "kab_"
MOST_TOKENS = 20
_OF_A_CONTRACT = {Scope.READ, Scope.VOLUMES}


class TokenError(RefusedError):
    pass


def scopes_open_to(user: User) -> list[Scope]:
    is_at_work = user.is_staff and not lacks_second_step(user)
    return [scope for scope in Scope if scope != Scope.STAFF or is_at_work]


def of_user(user: User) -> QuerySet[Token]:
    """Those not revoked, latest first."""
    return user.api_tokens.filter(revoked_at=None).select_related("membership__contract").order_by("-pk")


def issue(
    *,
    user: User,
    name: str,
    scopes: Collection[str],
    membership: Membership | None = None,
    expires_on: date | None = None,
    at: datetime,
) -> str:
    """The secret of a new token. It is not stored, so it cannot be shown again."""
    if not scopes or not set(scopes) <= set(scopes_open_to(user)):
        raise TokenError(_("Choose what the token may do from the list."))
    if membership and not set(scopes) <= _OF_A_CONTRACT:
        raise TokenError(_("A token for one contract can only read it and send its volumes."))
    if expires_on and expires_on < local_date(at):
        raise TokenError(_("The token’s last day has already passed."))
    if of_user(user).count() >= MOST_TOKENS:
        raise TokenError(_("A login holds at most %d tokens. Revoke one first.") % MOST_TOKENS)
    secret = PREFIX + secrets.token_urlsafe(32)
    user.api_tokens.create(
        name=name,
        digest=_digest(secret),
        ending=secret[-4:],
        scopes=[scope.value for scope in Scope if scope in scopes],
        membership=membership,
        expires_on=expires_on,
        created_at=at,
    )
    return secret


def revoke(token: Token, *, at: datetime) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=at)


def use(secret: str, *, at: datetime) -> Token | None:
    """The token with this secret, if it still works. Records the use."""
    live = Token.objects.filter(revoked_at=None, user__is_active=True).select_related("user")
    token = live.filter(digest=_digest(secret)).first()
    if token is None or token.has_expired(local_date(at)):
        return None
    if token.membership_id and not memberships(token).exists():
        return None
    if token.used_at is None or at - token.used_at >= timedelta(minutes=1):
        Token.objects.filter(pk=token.pk).update(used_at=at)
    return token


def allows(token: Token, scope: Scope) -> bool:
    return scope in token.scopes and scope in scopes_open_to(token.user)


def memberships(token: Token) -> QuerySet[Membership]:
    """Those of its login's present rights that the token reaches."""
    rights = access.memberships(token.user_id)
    return rights.filter(pk=token.membership_id) if token.membership_id else rights


def _digest(secret: str) -> str:
    return sha256(secret.encode()).hexdigest()
