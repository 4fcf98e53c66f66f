"""A sum goes from export or credit into `Account.PAYOUT`, and from there to the bank or back."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.contracts import queries as contracts
from billing.contracts.locking import lock_contracts
from billing.core import codes, formats
from billing.core.changes import chunks
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.ledger import notices, payments
from billing.ledger import operations as ledger
from billing.ledger.models import Account, Posting
from billing.lifecycle.operations import answer_request
from billing.payouts.dues import BATCH_SIZE, Due, dues, owed_contract_ids
from billing.payouts.grounds import ground
from billing.payouts.matching import Transfer
from billing.payouts.models import Payout, Register

_SOURCES = {
    Payout.Kind.EXPORT: (Posting.Kind.PAYOUT, Account.EXPORT),
    Payout.Kind.REFUND: (Posting.Kind.REFUND, Account.ENERGY),
}


class NothingToPayError(RefusedError):
    pass


class NotCancellableError(RefusedError):
    pass


@transaction.atomic
def make_register(*, on: date, author: Any, keys: Collection[str] = (), all_export: bool = False) -> Register:
    """Set aside the dues with these `Due.key`s, and all export if asked, but none that has an obstacle.

    A refund answers its request. Raises `NothingToPayError` if nothing is left to register.
    """
    supplier = contracts.supplier()
    register = Register.objects.create(
        made_on=on, author=author, payer_tax_id=supplier.tax_id, payer_iban=supplier.current_iban
    )
    for batch in chunks(owed_contract_ids(), BATCH_SIZE):
        lock_contracts(batch)
        chosen = (due for due in dues(batch) if due.key in keys or (all_export and due.act))
        ready = (due for due in chosen if not due.obstacle)
        _set_aside([due for due in ready if not due.act or due.act.issued_on <= on], register, on, author)
    if not register.payouts.exists():
        raise NothingToPayError(_("There is nothing to put in a register."))
    return register


def _set_aside(chosen: Sequence[Due], register: Register | None, on: date, author: Any) -> list[Payout]:
    payouts = []
    for due in chosen:
        contract, (kind, source) = due.contract, _SOURCES[due.kind]
        posting = ledger.posting(
            key=f"payout:{uuid4().hex}",
            kind=kind,
            contract_id=contract.pk,
            debit=source,
            credit=Account.PAYOUT,
            amount=due.amount,
            on=on,
            month=due.act.month if due.act else None,
            document=due.act,
        )
        payouts.append(
            Payout(
                register=register,
                contract=contract,
                kind=due.kind,
                act=due.act,
                request=due.request,
                amount=due.amount,
                due_on=due.due_on,
                name=contract.consumer.name,
                tax_id=contract.consumer.tax_id,
                iban=contract.payout_iban,
                ground=ground(due, on),
                set_aside=posting,
            )
        )
    ledger.post(payout.set_aside for payout in payouts)
    for payout in Payout.objects.bulk_create(payouts):
        if payout.kind == Payout.Kind.REFUND:
            payments.keep_distribution_apart([payout.contract_id], key=payout.set_aside.key, on=on)
        if payout.request and payout.request.is_open:
            answer_request(payout.request, grant=True, answer=_answer(payout), on=on, author=author)
    return payouts


def _answer(payout: Payout) -> str:
    with translation.override(settings.LANGUAGE_CODE):
        return _("We are returning UAH %(amount)s of your overpayment, by payout %(number)s.") % {
            "amount": formats.money(payout.amount),
            "number": payout.number,
        }


@transaction.atomic
def cancel_payout(payout: Payout, *, reason: str, on: date, author: Any) -> None:
    """Give back to the contract a sum that was not sent, or came back. It is then due again."""
    if not reason.strip():
        raise RefusedError(_("Give the reason for cancelling this payout."))
    lock_contracts([payout.contract_id])
    payout.refresh_from_db()
    if payout.state == Payout.State.PAID:
        raise NotCancellableError(_("The bank has confirmed payout %s, so it cannot be cancelled.") % payout)
    if payout.state == Payout.State.CANCELLED:
        raise NotCancellableError(_("Payout %s is cancelled already.") % payout)
    payments.reverse([payout.set_aside], on=on)
    payout.state, payout.reason = Payout.State.CANCELLED, reason.strip()
    payout.cancelled_on, payout.cancelled_by = on, author
    payout.save()


@transaction.atomic
def confirm_from_statement(
    *,
    key: str,
    on: date,
    amount: int,
    iban: str,
    tax_id: str,
    purpose: str,
    bank: Account = Account.CURRENT_BANK,
) -> list[Posting] | None:
    """Post `amount` kopecks (positive) that left `bank`, if it is clear whose they are; else `None`.

    It is the registered payout whose number is in `purpose`, else the one with this account and sum, else
    part of what is owed to the one contract with this account or tax number. `key` names the statement's
    row: with the same key again, the first call's postings are returned.
    """
    lock("payout confirmations")
    if confirmed := _confirmed_by(key):
        return [payout.transfer for payout in confirmed if payout.transfer]
    if amount <= 0:
        return None
    transfer = Transfer(on, amount, codes.compact(iban).upper(), codes.compact(tax_id), purpose)
    candidates = transfer.contracts()
    lock_contracts([contract.pk for contract in candidates])
    if registered := transfer.named() or transfer.equal():
        paid = [registered] if registered.contract in candidates and transfer.pays(registered) else []
    else:
        owed = [covered for contract in candidates if (covered := transfer.covered(contract))]
        paid = _set_aside(owed[0], None, on, None) if len(owed) == 1 else []
    return [_confirm(payout, transfer, key, bank) for payout in paid] or None


def _confirmed_by(key: str) -> list[Payout]:
    paid = Payout.objects.filter(statement_key=key, state=Payout.State.PAID)
    return list(paid.select_related("transfer").order_by("pk"))


def _confirm(payout: Payout, transfer: Transfer, key: str, bank: Account) -> Posting:
    posting = ledger.posting(
        key=f"paid-out:{uuid4().hex}",
        kind=Posting.Kind.PAID_OUT,
        contract_id=payout.contract_id,
        debit=Account.PAYOUT,
        credit=bank,
        amount=payout.amount,
        on=transfer.on,
        month=payout.set_aside.month,
        document=payout.act,
    )
    ledger.post([posting])
    notices.announce(notices.PAYOUT, posting, amount=payout.amount)
    payout.state, payout.transfer = Payout.State.PAID, posting
    payout.statement_key, payout.paid_on, payout.iban = key, transfer.on, transfer.iban or payout.iban
    payout.save()
    return posting


@transaction.atomic
def undo_confirmation(key: str, *, on: date) -> None:
    """Reverse what `confirm_from_statement` posted under `key`, if anything. The key can be used again.

    A registered payout waits again. One that was made outside any register is cancelled.
    """
    lock("payout confirmations")
    for payout in _confirmed_by(key):
        assert payout.transfer is not None
        payments.reverse([payout.transfer], on=on)
        payout.state, payout.transfer = Payout.State.REGISTERED, None
        payout.statement_key, payout.paid_on = "", None
        payout.save()
        if payout.register_id is None:
            cancel_payout(payout, reason=_("Its match with the statement was undone."), on=on, author=None)
