"""Invitations to a contract: the letter, and those that wait for a login."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from allauth.account.adapter import get_adapter
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts import team
from billing.contracts.access import Role
from billing.contracts.models import Invitation, Membership
from portal.accounts import addresses
from portal.accounts.letters import MailError
from portal.accounts.models import User

POWERS = {
    Role.VIEWER: _("Reads everything and downloads documents."),
    Role.ACCOUNTANT: _("Also makes invoices, submits volumes and forecasts, and sends requests."),
    Role.SIGNER: _("Also accepts or refuses acts, and signs documents."),
    Role.OWNER: _("Also changes the contract, its requisites and the team."),
}


def send(request: HttpRequest, *, owner: Membership, email: str, role: str, at: datetime) -> Invitation:
    """Invite and write. If the letter cannot be sent, the invitation is revoked and `MailError` raised."""
    invitation = team.invite(owner=owner, email=email, role=role, at=at)
    context = {"invitation": invitation, "url": request.build_absolute_uri(reverse("invitations"))}
    try:
        get_adapter(request).send_mail("account/email/invitation", invitation.email, context)
    except MailError:
        team.close_invitation(invitation, at=at)
        raise
    return invitation


def waiting_for(user: User) -> QuerySet[Invitation]:
    found = team.invitations_to(addresses.verified_emails(user), at=timezone.now())
    return found.select_related("contract__consumer", "invited_by")


@contextmanager
def reported(request: HttpRequest, success: StrOrPromise) -> Iterator[None]:
    """Tells the visitor that a change to a team was made, or why it was not."""
    try:
        yield
    except team.TeamError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, success)
