"""Money from a consumer, once it is known whose it is."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.core.changes import chunks
from billing.core.errors import RefusedError
from billing.documents.models import Document
from billing.ledger import debts, distribution, notices, queries
from billing.ledger.distribution import Cause
from billing.ledger.models import Account, Posting
from billing.ledger.operations import post, posting
from offers.hours import Month

T = TypeVar("T")

_CHARGES = (Document.Kind.LATE_CHARGES, Document.Kind.FINE)


class AlreadyReversedError(RefusedError):
    pass


@dataclass(frozen=True, kw_only=True)
class Payment:
    """Kopecks that reached `bank` on a day, naming an invoice, a month or neither."""

    #: No other payment has it.
    key: str
    contract_id: int
    amount: int
    on: date
    bank: Account = Account.SPECIAL_BANK
    document: Document | None = None
    month: Month | None = None

    @property
    def posting_keys(self) -> dict[Account, str]:
        return {Account.CHARGES: f"payment:{self.key}:charges", Account.ENERGY: f"payment:{self.key}"}

    @property
    def may_pay_charges(self) -> bool:
        return self.bank is Account.CURRENT_BANK and (self.document is None or self.document.kind in _CHARGES)


@transaction.atomic
def receive_all(payments: Sequence[Payment]) -> dict[str, list[Posting]]:
    """Post payments, each contract's in the order given, and return their postings by the payment's key.

    Money on the current account pays the late charges and fines invoiced by that day first, unless it names
    an invoice for energy; a month that it names comes before them. Money on the special-regime account never
    pays them. A key that was posted before gets its first postings back, and no new ones.
    """
    for payment in payments:
        if payment.amount <= 0:
            raise RefusedError(_("A payment must be more than zero."))
        if payment.document and payment.document.contract_id != payment.contract_id:
            raise RefusedError(_("%s is another contract’s document.") % payment.document.number)
    for contract_ids in chunks(sorted({payment.contract_id for payment in payments})):
        lock_contracts(contract_ids)
    posted: dict[str, list[Posting]] = {}
    for turn in in_turns(payments, lambda payment: payment.contract_id):
        posted |= _posted_before(turn)
        posted |= _post([payment for payment in turn if payment.key not in posted])
    return posted


def receive(**fields: Any) -> list[Posting]:
    """As `receive_all`, for the one `Payment` with these fields."""
    payment = Payment(**fields)
    return receive_all([payment])[payment.key]


def in_turns(items: Iterable[T], contract_of: Callable[[T], int]) -> Iterator[list[T]]:
    """Batches that hold no contract twice, and keep the order of each contract's items.

    What a payment pays depends on its contract's earlier ones alone, so a batch is read and posted at once.
    """
    seen: Counter[int] = Counter()
    turns: dict[int, list[T]] = defaultdict(list)
    for item in items:
        turns[seen[contract_id := contract_of(item)]].append(item)
        seen[contract_id] += 1
    return (batch for turn in turns.values() for batch in chunks(turn))


def _posted_before(payments: Sequence[Payment]) -> dict[str, list[Posting]]:
    owners = {key: payment.key for payment in payments for key in payment.posting_keys.values()}
    found: dict[str, list[Posting]] = defaultdict(list)
    for keys in chunks(owners):
        for each in Posting.objects.filter(key__in=keys).order_by("pk"):
            found[owners[each.key]].append(each)
    return found


def _post(payments: Sequence[Payment]) -> dict[str, list[Posting]]:
    """No two of them are one contract's."""
    for_charges = _for_charges([payment for payment in payments if payment.may_pay_charges])
    made = {payment.key: _postings(payment, for_charges.get(payment.key, 0)) for payment in payments}
    post(each for postings in made.values() for each in postings)
    notices.announce(notices.PAYMENT, ((made[payment.key][0], payment.amount) for payment in payments))
    distribution.keep_apart(Cause.of(postings[-1]) for postings in made.values())
    return made


def _postings(payment: Payment, for_charges: int) -> list[Posting]:
    shares = {Account.CHARGES: for_charges, Account.ENERGY: payment.amount - for_charges}
    return [
        posting(
            key=payment.posting_keys[account],
            kind=Posting.Kind.PAYMENT,
            contract_id=payment.contract_id,
            debit=payment.bank,
            credit=account,
            amount=share,
            on=payment.on,
            month=payment.month,
            document=payment.document,
        )
        for account, share in shares.items()
        if share
    ]


def _for_charges(payments: Sequence[Payment]) -> dict[str, int]:
    """By key: the kopecks of each payment that go to late charges and fines, where any may."""
    now = queries.balances([payment.contract_id for payment in payments])
    by_day = defaultdict(list)
    for payment in payments:
        if now[payment.contract_id].charges > 0:
            day = max(payment.on, payment.document.issued_on) if payment.document else payment.on
            by_day[day].append(payment)
    shares = {}
    for day, paid in by_day.items():
        then = queries.balances([payment.contract_id for payment in paid], through=day)
        naming_months = [each.contract_id for each in paid if each.month and each.document is None]
        supply = debts.supply_debts_of(naming_months, through=day)
        for payment in paid:
            pk = payment.contract_id
            unpaid = supply[pk].unpaid if pk in supply else []
            for_month = sum(debt.left for debt in unpaid if debt.month == payment.month)
            # A payment of a later day may have been posted first, so today's balance bounds it too.
            shares[payment.key] = max(min(payment.amount - for_month, then[pk].charges, now[pk].charges), 0)
    return shares


@transaction.atomic
def reverse(postings: Sequence[Posting], *, on: date) -> None:
    """Undo postings by their opposites. Debts are then as if they had never been made."""
    lock_contracts({each.contract_id for each in postings})
    if Posting.objects.filter(reverses__in=postings).exists():
        raise AlreadyReversedError(_("This has been reversed already."))
    reversals = [
        Posting(
            key=f"reversal:{each.pk}",
            kind=Posting.Kind.REVERSAL,
            contract_id=each.contract_id,
            debit=each.credit,
            credit=each.debit,
            amount=each.amount,
            posted_on=max(on, each.posted_on),
            month=each.month,
            document_id=each.document_id,
            reverses=each,
        )
        for each in postings
    ]
    post(reversals)
    distribution.keep_apart(map(Cause.of, reversals))
