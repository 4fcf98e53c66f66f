"""Who may open which contract. Proving that a login holds an address is the caller's job."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Lower

from billing.contracts.models import Contract, Membership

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
        # A lapsed right would come back if the contract returned to its former address.
        Membership.objects.filter(contract__in=[pk for pk, _address in unlinked]).exclude(_IN_FORCE).delete()
        Membership.objects.bulk_create(
            [
                Membership(user_id=user_id, contract_id=pk, role=Role.OWNER, linked_email=address)
                for pk, address in unlinked
            ],
            update_conflicts=True,
            unique_fields=["user", "contract"],
            update_fields=["role", "linked_email"],
        )
