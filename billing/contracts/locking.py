from collections.abc import Collection

from billing.contracts.models import Contract
from billing.core.bulk import among


def lock_contracts(contract_ids: Collection[int]) -> None:
    """Hold these contracts until the transaction ends. Take it before reading what an operation decides on.

    Whatever posts to a contract or issues for it takes this lock, and does so before it takes numbers.
    """
    rows = Contract.objects.filter(pk__in=among(contract_ids)).order_by("pk")
    list(rows.select_for_update(no_key=True).values_list("pk"))
