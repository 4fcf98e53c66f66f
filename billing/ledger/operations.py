from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.db import transaction

from billing.contracts.locking import lock_contracts
from billing.core import bulk
from billing.core.changes import chunks
from billing.core.locks import lock
from billing.documents.models import Document
from billing.ledger import distribution, queries
from billing.ledger.models import Account, Posting
from offers.hours import Month


class Entry(NamedTuple):
    """A posting's columns, for a run that makes too many to build a model for each. `amount` is positive."""

    key: str
    kind: Posting.Kind
    contract_id: int
    debit: Account
    credit: Account
    amount: int
    posted_on: date
    month: Month | None
    document_id: int | None


def posting(
    *,
    key: str,
    kind: Posting.Kind,
    contract_id: int,
    debit: Account,
    credit: Account,
    amount: int,
    on: date,
    month: Month | None = None,
    document: Document | None = None,
) -> Posting:
    """An unsaved posting. A negative `amount` goes the other way."""
    if amount < 0:
        debit, credit, amount = credit, debit, -amount
    return Posting(
        key=key,
        kind=kind,
        contract_id=contract_id,
        debit=debit,
        credit=credit,
        amount=amount,
        posted_on=on,
        month=month,
        document=document,
    )


def post(postings: Iterable[Posting]) -> None:
    """Store the postings that move anything. The caller's transaction also stores their cause."""
    Posting.objects.bulk_create([each for each in postings if each.amount], batch_size=1000)


def enter(entries: Iterable[Entry]) -> None:
    """As `post`."""
    bulk.insert(Posting, list(entries))


@transaction.atomic
def set_opening_balances(balances: Mapping[int, tuple[int, date]]) -> int:
    """Make each contract's opening balance the kopecks given, as of the date given; positive is a debt.

    Keys are contracts' ids. Only differences are posted, and the number of those is returned.
    """
    lock("opening balances")
    posted = queries.opening_balances()
    differences = []
    for contract_id, (amount, on) in balances.items():
        before, count = posted.get(contract_id, (0, 0))
        if amount != before:
            differences.append(
                posting(
                    key=f"opening:{contract_id}:{count + 1}",
                    kind=Posting.Kind.OPENING,
                    contract_id=contract_id,
                    debit=Account.ENERGY,
                    credit=Account.OPENING,
                    amount=amount - before,
                    on=on,
                )
            )
    for contract_ids in chunks(sorted(each.contract_id for each in differences)):
        lock_contracts(contract_ids)
    post(differences)
    distribution.keep_apart(map(distribution.Cause.of, differences))
    return len(differences)
