"""When a document reached the consumer, and the due date that follows from it."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Membership
from billing.contracts.queries import OfferBook
from billing.core import formats
from billing.core.errors import RefusedError
from billing.documents.models import Document, Receipt
from billing.ledger import distribution, warnings
from billing.market import queries as market
from billing.settlements.issuing import INVOICE_KINDS
from offers import due_dates
from offers.terms import Due, Terms
from offers.workdays import Calendar

Kind = Document.Kind


class ReceiptDateError(RefusedError):
    pass


class Rules:
    """Reads the offers and the calendar once, for any number of documents."""

    @cached_property
    def book(self) -> OfferBook:
        return OfferBook()

    @cached_property
    def calendar(self) -> Calendar:
        return market.calendar()

    def terms(self, document: Document) -> Terms | None:
        """Those of the document's month of supply. `None` for a document of no month."""
        if document.month is None:
            return None
        version = self.book.contract_version(document.contract, document.month.last_day)
        return version.terms if version else None

    def waits_for_opening(self, document: Document) -> bool:
        terms = self.terms(document)
        return terms is not None and terms.documents.receipt == "opening"

    def deemed_received_on(self, document: Document) -> date | None:
        """The day on which an act that nobody opens counts as received."""
        terms = self.terms(document)
        if not (terms and document.month and document.is_act and self.waits_for_opening(document)):
            return None
        deadline = due_dates.handover_due(terms.documents, month=document.month, calendar=self.calendar)
        return deadline and max(deadline, document.issued_on)

    def received_on(self, document: Document, *, on: date) -> date | None:
        """`None` while it has not been received."""
        if receipts := list(document.receipts.all()):
            return receipts[-1].received_on
        if not self.waits_for_opening(document):
            return document.issued_on
        deemed = self.deemed_received_on(document)
        return deemed if deemed and deemed <= on else None

    def moved_due_date(self, document: Document, received_on: date) -> date | None:
        """`None` where the printed date stands."""
        if document.kind == Kind.WARNING and document.due_on:
            return max(document.due_on, warnings.earliest_disconnection(received_on))
        if document.kind in (Kind.LATE_CHARGES, Kind.FINE) and document.due_on:
            version = self.book.contract_version(document.contract, document.issued_on)
            if version is None:
                return None
            days, payment = version.terms.late.pay_within_working_days, version.terms.payment
            return max(document.due_on, due_dates.counted(received_on, days, payment, self.calendar))
        terms = self.terms(document)
        if not (terms and document.month and document.due_on and (due := _due(document, terms))):
            return None
        counted = due_dates.payment_due(
            due,
            terms.payment,
            month=document.month,
            issued_on=document.issued_on,
            received_on=received_on,
            calendar=self.calendar,
        )
        return counted if counted > document.due_on else None


def _due(document: Document, terms: Terms) -> Due | None:
    """A correction has none: it is due some days after its issue."""
    invoice = next((each for each, kind in INVOICE_KINDS.items() if kind == document.kind), None)
    return due_dates.term_of(invoice, terms) if invoice else None


def with_evidence(documents: QuerySet[Document]) -> QuerySet[Document]:
    """Loads what `Rules` and `signing` ask of each document, in a fixed number of queries."""
    return documents.select_related("answer").prefetch_related("receipts", "contract__offers")


def note_opening(documents: Iterable[Document], *, member: Membership, on: date) -> None:
    """Record that a member has seen these, where that is what receives them. Staff's eyes never count."""
    rules = Rules()
    unreceived = [each for each in documents if rules.received_on(each, on=on) is None]
    if not unreceived or member.user.is_staff:
        return
    with transaction.atomic():
        lock_contracts([member.contract_id])
        received = set(Receipt.objects.filter(document__in=unreceived).values_list("document", flat=True))
        made = Receipt.objects.bulk_create(
            Receipt(
                document=each,
                received_on=on,
                due_on=rules.moved_due_date(each, on),
                way=Receipt.Way.OPENED,
                author_id=member.user_id,
            )
            for each in unreceived
            if each.pk not in received and each.issued_on <= on
        )
        _follow_moved_dates([each for each in made if each.due_on], on)


@transaction.atomic
def record_receipt(document: Document, *, received_on: date, note: str, author_id: int, on: date) -> Receipt:
    """Staff's record of a hand-over or a later receipt. It takes the place of any earlier one."""
    lock_contracts([document.contract_id])
    rules = Rules()
    if not note.strip():
        raise ReceiptDateError(_("Say what shows that the document was received on that day."))
    if not document.issued_on <= received_on <= on:
        raise ReceiptDateError(
            _("The day of receipt must be between the day of issue, %(day)s, and today.")
            % {"day": formats.day(document.issued_on)}
        )
    if (deemed := rules.deemed_received_on(document)) and received_on > deemed:
        raise ReceiptDateError(
            _("By the offer, this act counts as received on %(day)s at the latest.")
            % {"day": formats.day(deemed)}
        )
    receipt = Receipt.objects.create(
        document=document,
        received_on=received_on,
        due_on=rules.moved_due_date(document, received_on),
        author_id=author_id,
        note=note.strip(),
    )
    _follow_moved_dates([receipt], on)
    return receipt


def _follow_moved_dates(receipts: Iterable[Receipt], on: date) -> None:
    """Money goes to the debt that is due first, so a moved date may give it to another."""
    distribution.keep_apart(
        distribution.Cause(each.document.contract_id, f"receipt:{each.pk}", on) for each in receipts
    )
