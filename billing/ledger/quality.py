"""Compensation for missed standards of service (resolution 375). It lowers what the consumer owes."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Sum
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.core.bulk import among
from billing.core.errors import RefusedError
from billing.documents.models import Document
from billing.ledger import distribution
from billing.ledger.models import Account, Posting, QualityCompensation
from billing.ledger.operations import post, posting


@transaction.atomic
def grant(contract: Contract, *, amount: int, ground: str, on: date, author: Any) -> QualityCompensation:
    if amount <= 0:
        raise RefusedError(_("The sum must be more than zero."))
    if not ground.strip():
        raise RefusedError(_("Give the ground."))
    lock_contracts([contract.pk])
    credit = posting(
        key=f"quality:{contract.pk}:{contract.quality_compensations.count() + 1}",
        kind=Posting.Kind.COMPENSATION,
        contract_id=contract.pk,
        debit=Account.QUALITY,
        credit=Account.ENERGY,
        amount=amount,
        on=on,
    )
    post([credit])
    distribution.keep_apart([distribution.Cause.of(credit)])
    return QualityCompensation.objects.create(
        contract=contract, posting=credit, ground=ground.strip(), author=author
    )


def not_yet_shown(contract_ids: Collection[int]) -> dict[int, int]:
    """By contract: the kopecks granted since its last invoice for energy."""
    invoiced = Posting.objects.filter(
        contract=OuterRef("contract"),
        pk__gt=OuterRef("pk"),
        document__kind=Document.Kind.INVOICE,
        kind=Posting.Kind.SUPPLY,
    )
    granted = Posting.objects.filter(
        ~Exists(invoiced), qualitycompensation__contract__in=among(contract_ids), reversal=None
    )
    return dict(granted.values_list("contract").annotate(Sum("amount")).order_by())
