"""Keeping a contract's distribution account equal to what allocation leaves unpaid for distribution."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from billing.core.changes import chunks
from billing.ledger import debts, queries
from billing.ledger.allocation import Purpose
from billing.ledger.models import Account, Posting


class Cause(NamedTuple):
    """Something just stored that may have changed which of a contract's debts are paid."""

    contract_id: int
    #: No other cause has it.
    key: str
    on: date

    @classmethod
    def of(cls, posted: Posting) -> "Cause":
        return cls(posted.contract_id, posted.key, posted.posted_on)


def keep_apart(causes: Iterable[Cause]) -> None:
    """Money arrives in the energy account. Move what allocation gives to distribution, or takes from it.

    The caller holds the contracts' locks. Of one contract's causes, the last names and dates the move.
    """
    last = {cause.contract_id: cause for cause in causes}
    for contract_ids in chunks(last):
        billed = Posting.objects.filter(contract__in=contract_ids, debit=Account.DISTRIBUTION)
        if not (billed_apart := set(billed.values_list("contract", flat=True))):
            continue
        balances, transfers = queries.balances(billed_apart), []
        for pk, allocation in debts.supply_debts_of(billed_apart).items():
            owed = sum(debt.left for debt in allocation.debts if debt.purpose is Purpose.DISTRIBUTION)
            if excess := balances[pk].distribution - owed:
                transfers.append(_transfer(last[pk], excess))
        Posting.objects.bulk_create(transfers)


def _transfer(cause: Cause, excess: int) -> Posting:
    """Takes `excess` off the distribution account, or puts a negative one back."""
    return Posting(
        key=f"{cause.key}:distribution:{cause.contract_id}",
        kind=Posting.Kind.TRANSFER,
        contract_id=cause.contract_id,
        debit=Account.ENERGY if excess > 0 else Account.DISTRIBUTION,
        credit=Account.DISTRIBUTION if excess > 0 else Account.ENERGY,
        amount=abs(excess),
        posted_on=cause.on,
    )
