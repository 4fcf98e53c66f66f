"""The consumer's answer to a document: a signature, a reasoned refusal, or silence that counts as signing."""

from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract, ContractOffer, Membership
from billing.contracts.queries import supplier
from billing.core.changes import chunks
from billing.core.errors import RefusedError
from billing.documents import files
from billing.documents.models import Answer, Document, Receipt
from billing.lifecycle import receipts
from billing.lifecycle.receipts import Rules, with_evidence

Kind = Document.Kind
Outcome = Answer.Outcome

#: These may name a month, but say nothing of what was supplied in it.
_NEVER_SIGNED = (Kind.ADVANCE, Kind.FINE, Kind.WARNING)


class AnswerError(RefusedError):
    pass


class Term(NamedTuple):
    #: From receipt. `None`: the offer sets no limit.
    working_days: int | None
    #: Whether silence until its end is a signature.
    deems: bool
    #: Calendar days from receipt, where the offer counts those instead.
    days: int | None = None


class State(NamedTuple):
    document: Document
    received_on: date | None
    #: `None`: the document is not one to sign.
    term: Term | None
    sign_by: date | None
    #: Unsaved, if the term has run out and `deem_signed` has not yet recorded that.
    answer: Answer | None

    @property
    def is_awaited(self) -> bool:
        return self.term is not None and self.answer is None


def state(document: Document, rules: Rules, *, on: date) -> State:
    """For many documents, load them through `receipts.with_evidence` and share the rules."""
    received_on, term = rules.received_on(document, on=on), _term(document, rules)
    answer, sign_by = getattr(document, "answer", None), None
    if term and term.working_days is not None and received_on:
        sign_by = rules.calendar.after(received_on, term.working_days)
        if answer is None and term.deems and sign_by < on:
            answer = Answer(document_id=document.pk, outcome=Outcome.DEEMED, answered_on=sign_by)
    elif term and term.days is not None and received_on:
        sign_by = received_on + timedelta(term.days)
    return State(document, received_on, term, sign_by, answer)


def _term(document: Document, rules: Rules) -> Term | None:
    """Every act is signed. An offer that sets a term for signing sets it for the month's invoices too."""
    if document.kind == Kind.RECONCILIATION:
        version = rules.book.contract_version(document.contract, document.issued_on)
        return Term(None, False, version.terms.documents.reconciliation_return_days if version else None)
    if document.kind in _NEVER_SIGNED:
        return None
    if (terms := rules.terms(document)) is None:
        return Term(None, deems=False) if document.is_act else None
    if document.kind == Kind.IMBALANCE_ACT and terms.imbalance:
        return Term(terms.imbalance.sign_within_working_days, deems=False)
    if document.is_act or terms.documents.sign_within_working_days is not None:
        return Term(terms.documents.sign_within_working_days, terms.documents.deemed_signed)
    return None


def awaiting(contract: Contract, *, on: date) -> list[Document]:
    """The documents that the consumer has yet to sign or refuse, oldest first, without their content."""
    rules = Rules()
    unanswered = with_evidence(contract.documents.filter(answer=None).defer("content_json").order_by("pk"))
    return [document for document in unanswered if state(document, rules, on=on).is_awaited]


def accept(document: Document, *, member: Membership, ip_address: str, at: datetime) -> Answer:
    """Raises `AnswerError`, or whatever `files.pdf` raises. Call it outside a transaction."""
    if supplier().requires_qualified_signature:
        raise AnswerError(_("This document needs a qualified electronic signature."))
    return _answer(document, Outcome.ACCEPTED, "", member, ip_address, at)


@transaction.atomic
def accept_verified(document: Document, *, at: datetime, **evidence: object) -> None:
    """Record a qualified signature that the caller has verified. `evidence` is fields of an `Answer`.

    A document that is signed already, or deemed so, keeps its answer. A refused one raises `AnswerError`.
    """
    on = timezone.localdate(at)
    signed = {"outcome": Outcome.ACCEPTED, "answered_on": on, "answered_at": at, **evidence}
    answer = _locked_state(document, on).answer
    answer = answer or Answer.objects.get_or_create(document_id=document.pk, defaults=signed)[0]
    if answer.outcome == Outcome.REFUSED:
        raise AnswerError(_("This document has been answered already, and an answer cannot be changed."))


def require_signer(document: Document, member: Membership) -> None:
    if member.contract_id != document.contract_id or not access.allows(member, access.Role.SIGNER):
        raise AnswerError(_("Only a signer or the owner of the contract may sign its documents."))


def refuse(document: Document, *, reason: str, member: Membership, ip_address: str, at: datetime) -> Answer:
    """As `accept`. A refusal changes no sum and no due date."""
    if not reason.strip():
        raise AnswerError(_("Say why you refuse to sign."))
    return _answer(document, Outcome.REFUSED, reason.strip(), member, ip_address, at)


def _answer(
    document: Document, outcome: Outcome, reason: str, member: Membership, ip_address: str, at: datetime
) -> Answer:
    require_signer(document, member)
    on, digest = timezone.localdate(at), sha256(files.pdf(document)).hexdigest()
    with transaction.atomic():
        now = _locked_state(document, on)
        if now.term is None:
            raise AnswerError(_("This document needs no signature."))
        if now.answer is None:
            receipts.note_opening([now.document], member=member, on=on)
            # `deem_signed` takes no lock, so at midnight it is the unique key that decides.
            answer, is_first = Answer.objects.get_or_create(
                document_id=document.pk,
                defaults={
                    "outcome": outcome,
                    "answered_on": on,
                    "answered_at": at,
                    "author_id": member.user_id,
                    "email": member.user.email,
                    "role": member.role,
                    "ip_address": ip_address,
                    "sha256": digest,
                    "reason": reason,
                },
            )
            if is_first:
                return answer
        else:
            answer = now.answer
    if answer.outcome == Outcome.DEEMED:
        raise AnswerError(_("The term for an answer has run out, and the document is deemed signed."))
    raise AnswerError(_("This document has been answered already, and an answer cannot be changed."))


@transaction.atomic
def record_receipt(document: Document, *, received_on: date, note: str, author_id: int, on: date) -> Receipt:
    """`receipts.record_receipt`, but a document already deemed signed stays so, recorded yet or not."""
    if (answer := _locked_state(document, on).answer) and answer.pk is None:
        Answer.objects.bulk_create([answer], ignore_conflicts=True)
    return receipts.record_receipt(document, received_on=received_on, note=note, author_id=author_id, on=on)


def _locked_state(document: Document, on: date) -> State:
    lock_contracts([document.contract_id])
    return state(Document.objects.defer("content_json").get(pk=document.pk), Rules(), on=on)


def deem_signed(*, on: date) -> int:
    """Record silence for every document whose term ran out before `on`, and count them. Safe to repeat."""
    rules = Rules()
    deeming = [version for version in rules.book.by_id.values() if version.terms.documents.deemed_signed]
    offers = ContractOffer.objects.filter(
        contract=OuterRef("contract"), offer__in={version.offer_id for version in deeming}
    )
    silent = Document.objects.filter(Exists(offers), answer=None, month__isnull=False, issued_on__lt=on)
    if all(version.terms.documents.receipt == "opening" for version in deeming):
        # Invoices that nobody opens pile up for years, and need not be read every day.
        opened = Exists(Receipt.objects.filter(document=OuterRef("pk")))
        silent = silent.filter(Q(kind__in=Document.ACTS) | opened)
    count = 0
    for keys in chunks(list(silent.order_by("pk").values_list("pk", flat=True))):
        documents = with_evidence(Document.objects.filter(pk__in=keys).defer("content_json"))
        answers = filter(None, (state(document, rules, on=on).answer for document in documents))
        new = [answer for answer in answers if answer.pk is None]
        count += len(Answer.objects.bulk_create(new, ignore_conflicts=True))
    return count
