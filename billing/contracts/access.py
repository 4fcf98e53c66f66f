"""Who may open which contract. Proving that a login holds an address is the caller's job."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Lower

from billing.contracts.models import Contract, Invitation, Membership

Role = Membership.Role

_RANKS = [Role.VIEWER, Role.ACCOUNTANT, Role.SIGNER, Role.OWNER]
_IN_FORCE = Q(linked_email="") | Q(linked_email=Lower("contract__email"))


def memberships(user_id: int, *, at_least: Role = Role.VIEWER) -> QuerySet[Membership]:
    """The login's rights that are in force, with their contracts and consumers, by account number."""
    return (
        Membership.objects.filter(_IN_FORCE, user=user_id, role__in=_RANKS[_RANKS.index(at_least) :])
        .select_related("contract__consumer")
        .order_by("contract__account")
    )


def allows(membership: Membership, at_least: Role) -> bool:
    return _RANKS.index(Role(membership.role)) >= _RANKS.index(at_least)


def members(contract_id: int) -> QuerySet[Membership]:
    """The contract's rights that are in force."""
    return Membership.objects.filter(_IN_FORCE, contract=contract_id)


def open_invitations(*, at: datetime) -> QuerySet[Invitation]:
    """Those not answered, revoked or expired, whose sender still owns the contract."""
    sender = Membership.objects.filter(
        _IN_FORCE, contract=OuterRef("contract"), user=OuterRef("invited_by"), role=Role.OWNER
    )
    return Invitation.objects.filter(_IN_FORCE, Exists(sender), closed_at=None, expires_at__gt=at).order_by(
        "pk"
    )


def link_contracts(*, user_id: int, verified_emails: Iterable[str]) -> None:
    """Make the login an owner of every contract that has one of these addresses. Safe to repeat."""
    unlinked = list(
        Contract.objects.annotate(address=Lower("email"))
        .filter(address__in=[email.lower() for email in verified_emails if email])
        .exclude(pk__in=memberships(user_id, at_least=Role.OWNER).values("contract"))
        .values_list("pk", "address")
    )
    if not unlinked:
        return
    with transaction.atomic():
        _keep_teams(user_id, dict(unlinked))
        # A lapsed right would come back if the contract returned to its former address.
        for model in (Membership, Invitation):
            model.objects.filter(contract__in=[pk for pk, _address in unlinked]).exclude(_IN_FORCE).delete()
        Membership.objects.bulk_create(
            [
                Membership(user_id=user_id, contract_id=pk, role=Role.OWNER, linked_email=address)
                for pk, address in unlinked
            ],
            update_conflicts=True,
            unique_fields=["user", "contract"],
            update_fields=["role", "linked_email"],
        )


def _keep_teams(user_id: int, addresses: dict[int, str]) -> None:
    """An owner who has only moved to another address keeps their colleagues."""
    owned = Membership.objects.filter(user=user_id, role=Role.OWNER, contract__in=addresses)
    for contract_id, former in owned.exclude(linked_email="").values_list("contract", "linked_email"):
        for model in (Membership, Invitation):
            team = model.objects.filter(contract=contract_id, linked_email=former).exclude(role=Role.OWNER)
            team.update(linked_email=addresses[contract_id])
