"""Money from a consumer, once it is known whose it is."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.core.errors import RefusedError
from billing.documents.models import Document
from billing.ledger import debts, notices, queries
from billing.ledger.allocation import Purpose
from billing.ledger.models import Account, Posting
from billing.ledger.operations import post, posting
from offers.hours import Month

_CHARGES = (Document.Kind.LATE_CHARGES, Document.Kind.FINE)


class AlreadyReversedError(RefusedError):
    pass


@transaction.atomic
def receive(
    *,
    key: str,
    contract_id: int,
    amount: int,
    on: date,
    bank: Account = Account.SPECIAL_BANK,
    document: Document | None = None,
    month: Month | None = None,
) -> list[Posting]:
    """Post kopecks that reached `bank` on a day, naming an invoice, a month or neither.

    Money on the current account pays the late charges and fines invoiced by that day first, unless it names
    an invoice for energy; a month that it names comes before them. Money on the special-regime account never
    pays them. `key` names the payment: with the same key again, the first call's postings are returned.
    """
    if amount <= 0:
        raise RefusedError(_("A payment must be more than zero."))
    if document and document.contract_id != contract_id:
        raise RefusedError(_("%s is another contract’s document.") % document.number)
    lock_contracts([contract_id])
    keys = {Account.CHARGES: f"payment:{key}:charges", Account.ENERGY: f"payment:{key}"}
    if posted := list(Posting.objects.filter(key__in=keys.values()).order_by("pk")):
        return posted

    for_charges = 0
    if bank is Account.CURRENT_BANK and (document is None or document.kind in _CHARGES):
        for_month = _owed_for(contract_id, month, on) if month and document is None else 0
        charged = queries.balances([contract_id], through=max(on, document.issued_on) if document else on)
        # A payment of a later day may have been posted first, so today's balance bounds it too.
        owed = min(charged[contract_id].charges, queries.balance(contract_id).charges)
        for_charges = max(min(amount - for_month, owed), 0)
    shares = {Account.CHARGES: for_charges, Account.ENERGY: amount - for_charges}
    postings = [
        posting(
            key=keys[account],
            kind=Posting.Kind.PAYMENT,
            contract_id=contract_id,
            debit=bank,
            credit=account,
            amount=share,
            on=on,
            month=month,
            document=document,
        )
        for account, share in shares.items()
        if share
    ]
    post(postings)
    notices.announce(notices.PAYMENT, postings[0], amount=amount)
    keep_distribution_apart([contract_id], key=keys[Account.ENERGY], on=on)
    return postings


def _owed_for(contract_id: int, month: Month, on: date) -> int:
    unpaid = debts.supply_debts_of([contract_id], through=on)[contract_id].unpaid
    return sum(debt.left for debt in unpaid if debt.month == month)


@transaction.atomic
def reverse(postings: Sequence[Posting], *, on: date) -> None:
    """Undo postings by their opposites. Debts are then as if they had never been made."""
    contract_ids = {each.contract_id for each in postings}
    lock_contracts(contract_ids)
    if Posting.objects.filter(reverses__in=postings).exists():
        raise AlreadyReversedError(_("This has been reversed already."))
    post(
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
    )
    if postings:
        keep_distribution_apart(contract_ids, key=f"reversal:{postings[0].pk}", on=on)


def keep_distribution_apart(contract_ids: Collection[int], *, key: str, on: date) -> None:
    """Money arrives in the energy account. Move what allocation gives to distribution, or takes from it."""
    billed_apart = Posting.objects.filter(contract__in=contract_ids, debit=Account.DISTRIBUTION)
    if not billed_apart.exists():
        return
    for contract_id, allocation in debts.supply_debts_of(
        set(billed_apart.values_list("contract", flat=True))
    ).items():
        owed = sum(debt.left for debt in allocation.debts if debt.purpose is Purpose.DISTRIBUTION)
        transfer = posting(
            key=f"{key}:distribution:{contract_id}",
            kind=Posting.Kind.TRANSFER,
            contract_id=contract_id,
            debit=Account.ENERGY,
            credit=Account.DISTRIBUTION,
            amount=queries.balance(contract_id).distribution - owed,
            on=on,
        )
        post([transfer])
