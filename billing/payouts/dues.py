"""What the supplier owes and has not yet put in a register."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Sum, When
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.core import codes
from billing.core.changes import chunks
from billing.documents.content import ActContent
from billing.documents.models import Document
from billing.ledger.debts import supply_debts_of
from billing.ledger.models import Account, Posting
from billing.lifecycle.models import Request
from billing.payouts.models import Payout

BATCH_SIZE = 500
_ON_EXPORT = Q(debit=Account.EXPORT) | Q(credit=Account.EXPORT)
_OWED = Case(When(credit=Account.EXPORT, then=F("amount")), default=-F("amount"))


@dataclass(frozen=True, kw_only=True)
class Due:
    contract: Contract
    kind: Payout.Kind
    amount: int
    due_on: date | None
    act: Document | None = None
    request: Request | None = None
    #: Why it cannot go into a register, in words.
    obstacle: str = ""

    @property
    def key(self) -> str:
        """Names it in a choice of what to register."""
        cause = self.act or self.request
        return f"{self.kind}-{cause.pk if cause else 0}"


def owed_contract_ids() -> list[int]:
    """Contracts that have export to be paid, or a refund waiting."""
    sums = Posting.objects.filter(_ON_EXPORT).values("contract").annotate(owed=Sum(_OWED))
    exporting = sums.filter(owed__gt=0).values_list("contract", flat=True)
    return sorted({*exporting, *waiting_refunds().values_list("contract", flat=True)})


def dues(contract_ids: Collection[int] | None = None) -> list[Due]:
    """Of these contracts or of all, the earliest deadline first."""
    found = []
    for batch in chunks(owed_contract_ids() if contract_ids is None else list(contract_ids), BATCH_SIZE):
        contracts = Contract.objects.select_related("consumer").in_bulk(batch)
        asked = Request.objects.filter(
            contract__in=batch, kind=Request.Kind.REQUISITES, state=Request.State.OPEN
        )
        changing = {each.contract_id for each in asked if "payout_iban" in each.requisites}
        for due in (*_exports(contracts), *_refunds(contracts)):
            obstacle = due.obstacle or _obstacle(due.contract, is_changing=due.contract.pk in changing)
            found.append(replace(due, obstacle=obstacle))
    return sorted(found, key=lambda due: (due.due_on or date.max, due.contract.account))


def _obstacle(contract: Contract, *, is_changing: bool) -> str:
    if is_changing:
        return _("A change of the account for payouts awaits approval.")
    if not contract.payout_iban:
        return _("The contract has no account for payouts.")
    try:
        codes.iban(contract.payout_iban)
    except codes.InvalidCodeError as error:
        return str(error)
    return "" if contract.consumer.tax_id else _("The bank’s file needs a tax number, and there is none.")


def _exports(contracts: dict[int, Contract]) -> Iterator[Due]:
    moves = defaultdict(list)
    rows = Posting.objects.filter(_ON_EXPORT, contract__in=contracts).annotate(owed=_OWED).order_by("pk")
    for contract_id, key, document_id, owed in rows.values_list("contract", "key", "document", "owed"):
        moves[contract_id].append((key, document_id, owed))
    left = {pk: amount for each in moves.values() for pk, amount in _left_by_act(each).items()}
    for pk, act in Document.objects.select_related("settlement").in_bulk(left).items():
        assert isinstance(act.content, ActContent)
        yield Due(
            contract=contracts[act.contract_id],
            kind=Payout.Kind.EXPORT,
            amount=left[pk],
            due_on=act.content.supplier_due_on,
            act=act,
        )


def _left_by_act(moves: Iterable[tuple[str, int, int]]) -> Counter[int]:
    """A payout takes from its own act, and a close that uses earlier export takes from the oldest."""
    left: Counter[int] = Counter()
    # The postings of one settlement differ only in the last part of their keys.
    for _cause, group in groupby(moves, lambda move: move[0].split(":")[:4]):
        _keys, documents, amounts = zip(*group, strict=True)
        act, added = documents[0], sum(amounts)
        if added > 0:
            left[act] += added
        for pk in (act, *sorted(left)) if added < 0 else ():
            taken = min(left[pk], -added)
            left[pk] -= taken
            added += taken
    return +left


def waiting_refunds() -> QuerySet[Request]:
    """Open or granted, with no payout that stands."""
    standing = Payout.objects.filter(request=OuterRef("pk")).exclude(state=Payout.State.CANCELLED)
    states = (Request.State.OPEN, Request.State.GRANTED)
    return Request.objects.filter(~Exists(standing), kind=Request.Kind.REFUND, state__in=states)


def _refunds(contracts: dict[int, Contract]) -> Iterator[Due]:
    requests = list(waiting_refunds().filter(contract__in=contracts).order_by("pk"))
    free = {pk: each.credit for pk, each in supply_debts_of({each.contract_id for each in requests}).items()}
    for request in requests:
        asked = request.amount or 0
        amount = min(asked, free[request.contract_id])
        free[request.contract_id] -= amount
        if amount or request.is_open:
            yield Due(
                contract=contracts[request.contract_id],
                kind=Payout.Kind.REFUND,
                amount=amount or asked,
                due_on=request.due_on,
                request=request,
                obstacle="" if amount else _("There is no overpayment to return."),
            )
