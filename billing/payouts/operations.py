"""A sum goes from export or credit into `Account.PAYOUT`, and from there to the bank or back."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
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
from billing.ledger import distribution, notices, payments
from billing.ledger import operations as ledger
from billing.ledger.distribution import Cause
from billing.ledger.models import Account, Posting
from billing.lifecycle.operations import answer_request
from billing.payouts.dues import BATCH_SIZE, Due, dues, owed_contract_ids
from billing.payouts.grounds import ground
from billing.payouts.matching import Transfer, named_payouts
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
    distribution.keep_apart(Cause.of(each.set_aside) for each in payouts if each.kind == Payout.Kind.REFUND)
    for payout in Payout.objects.bulk_create(payouts):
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
def confirm_transfers(transfers: Sequence[Transfer]) -> dict[str, list[Posting]]:
    """Post those of which it is clear whose they are, and return their postings by the transfer's key.

    A transfer is the registered payout whose number is in its purpose, else the one with its account and sum,
    else part of what is owed to the one contract with its account or tax number. A key that was confirmed
    before gets its first postings back.
    """
    lock("payout confirmations")
    unnamed = []
    for batch in chunks(transfers, BATCH_SIZE):
        known = {payout.statement_key for payout in _confirmed_by([each.key for each in batch])}
        fresh = [each for each in batch if each.amount > 0 and each.key not in known]
        unnamed += _confirm_named([_tidy(each) for each in fresh])
    for transfer in unnamed:
        _confirm_unnamed(transfer)
    postings = defaultdict(list)
    for keys in chunks(transfer.key for transfer in transfers):
        for payout in _confirmed_by(keys):
            assert payout.transfer is not None
            postings[payout.statement_key].append(payout.transfer)
    return dict(postings)


def confirm_from_statement(**fields: Any) -> list[Posting] | None:
    """As `confirm_transfers`, for the one `Transfer` with these fields."""
    transfer = Transfer(**fields)
    return confirm_transfers([transfer]).get(transfer.key)


def _tidy(transfer: Transfer) -> Transfer:
    return transfer._replace(iban=codes.compact(transfer.iban).upper(), tax_id=codes.compact(transfer.tax_id))


def _confirmed_by(keys: Collection[str]) -> list[Payout]:
    """Only a paid payout has a key."""
    return list(Payout.objects.filter(statement_key__in=keys).select_related("transfer").order_by("pk"))


def _confirm_named(transfers: Sequence[Transfer]) -> list[Transfer]:
    """Returns those that name no payout."""
    lock_contracts({payout.contract_id for payout in named_payouts(transfers).values()})
    named = named_payouts(transfers)
    paid: dict[Payout, Transfer] = {}
    for transfer, payout in named.items():
        if transfer.pays(payout):
            paid.setdefault(payout, transfer)
    _confirm(paid)
    return [transfer for transfer in transfers if transfer not in named]


def _confirm_unnamed(transfer: Transfer) -> None:
    candidates = transfer.contracts()
    lock_contracts([contract.pk for contract in candidates])
    if registered := transfer.equal():
        paid = [registered] if registered.contract in candidates else []
    else:
        owed = [covered for contract in candidates if (covered := transfer.covered(contract))]
        paid = _set_aside(owed[0], None, transfer.on, None) if len(owed) == 1 else []
    _confirm(dict.fromkeys(paid, transfer))


def _confirm(paid: Mapping[Payout, Transfer]) -> None:
    postings = [
        Posting(
            key=f"paid-out:{uuid4().hex}",
            kind=Posting.Kind.PAID_OUT,
            contract_id=payout.contract_id,
            debit=Account.PAYOUT,
            credit=transfer.bank,
            amount=payout.amount,
            posted_on=transfer.on,
            month=payout.set_aside.month,
            document_id=payout.act_id,
        )
        for payout, transfer in paid.items()
    ]
    ledger.post(postings)
    notices.announce(notices.PAYOUT, ((posting, posting.amount) for posting in postings))
    for (payout, transfer), posting in zip(paid.items(), postings, strict=True):
        payout.state, payout.transfer = Payout.State.PAID, posting
        payout.statement_key, payout.paid_on = transfer.key, transfer.on
        payout.iban = transfer.iban or payout.iban
        payout.save(update_fields=["state", "transfer", "statement_key", "paid_on", "iban"])


@transaction.atomic
def undo_confirmation(key: str, *, on: date) -> None:
    """Reverse what `confirm_transfers` posted under `key`, if anything. The key can be used again.

    A registered payout waits again. One that was made outside any register is cancelled.
    """
    lock("payout confirmations")
    for payout in _confirmed_by([key]):
        assert payout.transfer is not None
        payments.reverse([payout.transfer], on=on)
        payout.state, payout.transfer = Payout.State.REGISTERED, None
        payout.statement_key, payout.paid_on = "", None
        payout.save()
        if payout.register_id is None:
            cancel_payout(payout, reason=_("Its match with the statement was undone."), on=on, author=None)
