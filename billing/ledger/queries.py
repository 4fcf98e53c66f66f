from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import Sum

from billing.core.bulk import among
from billing.ledger.models import Account, Posting


class Balance(NamedTuple):
    """Kopecks that a consumer owes, or with a minus is owed, in each of a contract's accounts."""

    energy: int = 0
    distribution: int = 0
    export: int = 0
    charges: int = 0
    payout: int = 0

    @property
    def supply(self) -> int:
        """All but late charges, which are a debt of their own."""
        return self.energy + self.distribution + self.export + self.payout


def balances(contract_ids: Collection[int], *, through: date = date.max) -> dict[int, Balance]:
    sums: dict[int, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    posted = Posting.objects.filter(contract__in=among(contract_ids), posted_on__lte=through)
    moved = posted.values_list("contract", "debit", "credit")
    for contract_id, debit, credit, amount in moved.annotate(total=Sum("amount")).order_by():
        sums[contract_id][debit] += amount
        sums[contract_id][credit] -= amount
    return {pk: Balance(*(sums[pk][account] for account in Balance._fields)) for pk in contract_ids}


def balance(contract_id: int) -> Balance:
    return balances([contract_id])[contract_id]


def opening_balances() -> dict[int, tuple[int, int]]:
    """By contract: the opening balance, and the number of postings that make it up."""
    found: dict[int, tuple[int, int]] = {}
    openings = Posting.objects.filter(kind=Posting.Kind.OPENING)
    for contract_id, credit, amount in openings.values_list("contract", "credit", "amount"):
        total, count = found.get(contract_id, (0, 0))
        found[contract_id] = total + (amount if credit == Account.OPENING else -amount), count + 1
    return found
