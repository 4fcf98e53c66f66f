"""A contract's debts, invoice by invoice, with what has paid them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from billing.documents import queries as documents
from billing.documents.models import Document
from billing.ledger.allocation import Allocation, Credit, Debt, Purpose, allocate
from billing.ledger.models import Account, Posting

_PURPOSES: dict[str, Purpose] = {Account.ENERGY: Purpose.ENERGY, Account.DISTRIBUTION: Purpose.DISTRIBUTION}


def supply_debts(contract_id: int) -> Allocation:
    return supply_debts_of([contract_id])[contract_id]


def supply_debts_of(contract_ids: Collection[int]) -> dict[int, Allocation]:
    """For energy and distribution. Export that waits to be paid out is neither a debt nor a credit here."""
    postings: dict[int, list[Posting]] = defaultdict(list)
    for posting in Posting.objects.filter(contract__in=contract_ids).order_by("pk"):
        postings[posting.contract_id].append(posting)
    issued = documents.with_due_dates(
        Document.objects.filter(contract__in=contract_ids).defer("content_json")
    )
    by_id = {document.pk: document for document in issued}
    return {pk: _replay(postings[pk], by_id) for pk in contract_ids}


def _replay(postings: Iterable[Posting], issued: dict[int, Document]) -> Allocation:
    # What each document, or the opening balance, adds to each account; with the first posting that does so.
    causes: dict[tuple[object, Purpose], tuple[Posting, int]] = {}
    for posting in postings:
        sides = [
            (side, sign) for side, sign in ((posting.debit, 1), (posting.credit, -1)) if side in _PURPOSES
        ]
        if len(sides) == 1:
            [(account, sign)] = sides
            key = _cause(posting), _PURPOSES[account]
            first, total = causes.get(key, (posting, 0))
            causes[key] = first, total + sign * posting.amount

    debts: list[Debt] = []
    incoming = []
    for (_key, purpose), (posting, amount) in causes.items():
        document = issued[posting.document_id] if posting.document_id else None
        if amount > 0:
            debts.append(
                Debt(
                    purpose=purpose,
                    amount=amount,
                    arose_on=posting.posted_on,
                    due_on=(document and documents.due_on(document)) or posting.posted_on,
                    document=document,
                    month=posting.month,
                )
            )
        elif document and posting.kind in _BILLING:
            incoming.append(
                Credit(posting.posted_on, _lower(debts, posting, purpose, -amount), source=posting.pk)
            )
        else:
            incoming.append(Credit(posting.posted_on, -amount, source=posting.pk))
    return allocate(debts, incoming)


_BILLING = (Posting.Kind.SUPPLY, Posting.Kind.SET_OFF)


def _cause(posting: Posting) -> object:
    if posting.kind in _BILLING:
        return posting.document_id
    return posting.kind if posting.kind == Posting.Kind.OPENING else posting.key


def _lower(debts: list[Debt], correction: Posting, purpose: Purpose, credit: int) -> int:
    """Takes a correction's credit off its month's debts, as if from the start. Returns the rest."""
    for position, debt in reversed(list(enumerate(debts))):
        if debt.month == correction.month and debt.purpose is purpose:
            taken = min(credit, debt.amount)
            debts[position] = replace(debt, amount=debt.amount - taken)
            credit -= taken
    return credit
