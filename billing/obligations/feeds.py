"""The keys to private calendars, which calendar programs fetch without logging in."""

import secrets
from datetime import date
from hashlib import sha256

from billing.contracts import access
from billing.contracts.models import Membership
from billing.obligations.models import Feed


def make(membership: Membership, *, language: str, on: date) -> str:
    """A new token. The member's former one stops working."""
    token = secrets.token_urlsafe(32)
    fields = {"token_sha256": _digest(token), "language": language, "made_on": on}
    Feed.objects.update_or_create(membership=membership, defaults=fields)
    return token


def revoke(membership: Membership) -> None:
    Feed.objects.filter(membership=membership).delete()


def of_member(membership: Membership) -> Feed | None:
    return Feed.objects.filter(membership=membership).first()


def opened_by(token: str) -> Feed | None:
    """`None` too once its member has lost the right to the contract, or their login is turned off."""
    feeds = Feed.objects.filter(token_sha256=_digest(token), membership__user__is_active=True)
    feed = feeds.select_related("membership__contract").first()
    if feed and access.memberships(feed.membership.user_id).filter(pk=feed.membership_id).exists():
        return feed
    return None


def _digest(token: str) -> str:
    return sha256(token.encode()).hexdigest()
