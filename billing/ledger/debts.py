"""A contract's debts, invoice by invoice, with what has paid them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from billing.core.bulk import among
from billing.documents import queries as documents
from billing.documents.models import Document
from billing.ledger.allocation import Allocation, Credit, Debt, Purpose, allocate
from billing.ledger.models import Account, Posting
from offers.hours import Month

_SUPPLY: dict[str, Purpose] = {Account.ENERGY: Purpose.ENERGY, Account.DISTRIBUTION: Purpose.DISTRIBUTION}
_CHARGES: dict[str, Purpose] = {Account.CHARGES: Purpose.CHARGES}
_BILLING = (Posting.Kind.SUPPLY, Posting.Kind.SET_OFF)


def supply_debts(contract_id: int) -> Allocation:
    return supply_debts_of([contract_id])[contract_id]


def supply_debts_of(contract_ids: Collection[int], *, through: date = date.max) -> dict[int, Allocation]:
    """For energy, distribution and advances. Export that waits to be paid out has no part in them.

    With `through`, they are as they stood at the end of that day.
    """
    allocations = {}
    for contract_id, postings, issued in _histories(contract_ids, through):
        debts, incoming = _movements(postings, issued, _SUPPLY)
        advances, replacements = _advances(issued.values())
        allocations[contract_id] = allocate([*debts, *advances], incoming, replacements)
    return allocations


def charge_debts(contract_id: int) -> Allocation:
    return charge_debts_of([contract_id])[contract_id]


def charge_debts_of(contract_ids: Collection[int]) -> dict[int, Allocation]:
    """For late charges and fines."""
    return {
        contract_id: allocate(*_movements(postings, issued, _CHARGES))
        for contract_id, postings, issued in _histories(contract_ids)
    }


def paid_ahead(contract_ids: Collection[int]) -> dict[int, Counter[Month | None]]:
    """`Allocation.paid_ahead` of each contract. Those never asked for an advance are not replayed."""
    asked = Document.objects.filter(contract__in=among(contract_ids), kind=Document.Kind.ADVANCE)
    replayed = supply_debts_of(set(asked.values_list("contract", flat=True)))
    return {pk: replayed[pk].paid_ahead() if pk in replayed else Counter() for pk in contract_ids}


def _histories(
    contract_ids: Collection[int], through: date = date.max
) -> Iterator[tuple[int, list[Posting], dict[int, Document]]]:
    """Each contract's postings and documents, in order. A reversed posting is as if it had never been."""
    if not contract_ids:
        return iter(())
    postings: dict[int, dict[int, Posting]] = defaultdict(dict)
    posted = Posting.objects.filter(contract__in=contract_ids, posted_on__lte=through)
    for posting in posted.defer("created_at").order_by("contract_id", "pk"):
        if posting.reverses_id:
            del postings[posting.contract_id][posting.reverses_id]
        else:
            postings[posting.contract_id][posting.pk] = posting
    issued: dict[int, dict[int, Document]] = defaultdict(dict)
    rows = Document.objects.filter(contract__in=contract_ids, issued_on__lte=through)
    for document in documents.with_due_dates(rows.defer("content_json", "created_at")).order_by(
        "contract_id", "pk"
    ):
        issued[document.contract_id][document.pk] = document
    return ((pk, list(postings[pk].values()), issued[pk]) for pk in contract_ids)


def _movements(
    postings: Iterable[Posting], issued: Mapping[int, Document], accounts: Mapping[str, Purpose]
) -> tuple[list[Debt], list[Credit]]:
    # What each cause adds to each account, with the first posting that does so.
    causes: dict[tuple[object, Purpose], tuple[Posting, int]] = {}
    for posting in postings:
        if (posting.debit in accounts) != (posting.credit in accounts):
            account, sign = (posting.debit, 1) if posting.debit in accounts else (posting.credit, -1)
            key = _cause(posting), accounts[account]
            first, total = causes.get(key, (posting, 0))
            causes[key] = first, total + sign * posting.amount

    debts: list[Debt] = []
    incoming = []
    for (_key, purpose), (posting, amount) in causes.items():
        document = issued.get(posting.document_id) if posting.document_id else None
        credit = Credit(posting.posted_on, -amount, source=posting.pk)
        if amount > 0:
            debts.append(
                Debt(
                    purpose=Purpose.REFUND if posting.kind == Posting.Kind.REFUND else purpose,
                    amount=amount,
                    arose_on=posting.posted_on,
                    due_on=(document and documents.due_on(document)) or posting.posted_on,
                    document=document,
                    month=posting.month,
                )
            )
        elif posting.kind in _BILLING:
            incoming.append(credit._replace(amount=_lower(debts, posting, purpose, -amount)))
        elif posting.kind == Posting.Kind.PAYMENT:
            month = posting.month or (document.month if document else None)
            incoming.append(credit._replace(document_id=posting.document_id, month=month))
        elif posting.kind == Posting.Kind.CHARGE:
            incoming.append(credit._replace(document_id=document.corrects_id if document else None))
        else:
            incoming.append(credit._replace(pays_advances=posting.debit != Account.EXPORT))
    return debts, incoming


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


def _advances(issued: Iterable[Document]) -> tuple[list[Debt], dict[Debt, date]]:
    """Advances are requests, with no postings. A month's act replaces them, and so does a reissue."""
    advances: list[Debt] = []
    replacements: dict[Debt, date] = {}
    for document in issued:
        is_advance = document.kind == Document.Kind.ADVANCE
        if document.kind == Document.Kind.ACT or (is_advance and document.corrects_id):
            for earlier in advances:
                if earlier.month == document.month:
                    replacements.setdefault(earlier, document.issued_on)
        if is_advance:
            advances.append(
                Debt(
                    purpose=Purpose.ADVANCE,
                    amount=document.total,
                    arose_on=document.issued_on,
                    due_on=documents.due_on(document) or document.issued_on,
                    document=document,
                    month=document.month,
                )
            )
    return advances, replacements
