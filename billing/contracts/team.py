"""An owner's colleagues. Checking that the caller is the owner, and sending letters, are the caller's job."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Invitation, Membership
from billing.core.errors import RefusedError
from billing.core.locks import lock

COLLEAGUE_ROLES = (Role.VIEWER, Role.ACCOUNTANT, Role.SIGNER)
INVITATION_LIFE = timedelta(days=7)
#: For a contract, and for a sender over all their contracts.
INVITATIONS_A_DAY = 20


class TeamError(RefusedError):
    pass


def invitations_to(verified_emails: Iterable[str], *, at: datetime) -> QuerySet[Invitation]:
    addresses = [email.lower() for email in verified_emails]
    return access.open_invitations(at=at).filter(email__in=addresses)


@transaction.atomic
def invite(*, owner: Membership, email: str, role: str, at: datetime) -> Invitation:
    lock("teams")
    contract, email = owner.contract, email.strip().lower()
    _check_role(role)
    if email == contract.email.lower() or access.members(contract.pk).filter(user__email__iexact=email):
        raise TeamError(_("%(email)s has access already.") % {"email": email})
    if invitations_to([email], at=at).filter(contract=contract).exists():
        raise TeamError(
            _("%(email)s is invited already. To invite anew, revoke that invitation.") % {"email": email}
        )
    recent = Invitation.objects.filter(
        Q(contract=contract) | Q(invited_by=owner.user_id), sent_at__gt=at - timedelta(days=1)
    )
    if recent.count() >= INVITATIONS_A_DAY:
        raise TeamError(
            _("The limit of invitations a day is %(limit)s. Try again tomorrow.")
            % {"limit": INVITATIONS_A_DAY}
        )
    return Invitation.objects.create(
        contract=contract,
        email=email,
        role=role,
        invited_by_id=owner.user_id,
        linked_email=contract.email.lower(),
        sent_at=at,
        expires_at=at + INVITATION_LIFE,
    )


@transaction.atomic
def close_invitation(invitation: Invitation, *, at: datetime) -> None:
    """Revoke or decline it."""
    lock("teams")
    if not Invitation.objects.filter(pk=invitation.pk, closed_at=None).update(closed_at=at):
        raise TeamError(_("This invitation is no longer open."))


@transaction.atomic
def accept(invitation: Invitation, *, user_id: int, verified_emails: Iterable[str], at: datetime) -> None:
    """A login that is a member already keeps the role that it has."""
    lock("teams")
    if not invitations_to(verified_emails, at=at).filter(pk=invitation.pk).exists():
        raise TeamError(_("This invitation is no longer open."))
    close_invitation(invitation, at=at)
    if not access.members(invitation.contract_id).filter(user=user_id).exists():
        Membership.objects.update_or_create(
            user_id=user_id,
            contract_id=invitation.contract_id,
            defaults={"role": invitation.role, "linked_email": invitation.linked_email},
        )


def change_role(member: Membership, *, role: str) -> None:
    _check_role(role)
    _colleague(member).update(role=role)


def remove(member: Membership) -> None:
    """Also for leaving. What the member has signed stays signed."""
    _colleague(member).delete()


def _colleague(member: Membership) -> QuerySet[Membership]:
    if member.role == Role.OWNER:
        raise TeamError(_("An owner’s access follows the contract. To change it, contact the supplier."))
    return Membership.objects.filter(pk=member.pk, role__in=COLLEAGUE_ROLES)


def _check_role(role: str) -> None:
    if role not in COLLEAGUE_ROLES:
        raise TeamError(_("A colleague can be a viewer, an accountant or a signer."))
