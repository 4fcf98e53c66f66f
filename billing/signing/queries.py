from datetime import date
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from billing.applications.models import Application
from billing.documents.content.base import ConsumerDetails, SupplierDetails
from billing.documents.models import Answer, Document
from billing.lifecycle import signing
from billing.lifecycle.receipts import Rules
from billing.signing.models import Certificate, TrustChange, Upload

State = Upload.State

IN_STATE = {
    State.CHECKING: Q(verdict=None),
    State.SIGNED: Q(verdict__state=State.SIGNED) | Q(decision__is_accepted=True),
    State.REVIEW: Q(verdict__state=State.REVIEW, decision=None),
    State.REFUSED: Q(verdict__state=State.REFUSED) | Q(decision__is_accepted=False),
}


def uploads() -> QuerySet[Upload]:
    """Oldest first, each able to tell its `state` without another query."""
    return Upload.objects.select_related("verdict", "decision").order_by("pk")


def signatures(subject: Document | Application) -> QuerySet[Upload]:
    """The uploads that count, and no others."""
    own = Q(document=subject) if isinstance(subject, Document) else Q(application=subject)
    return uploads().filter(own, IN_STATE[State.SIGNED])


def last_upload(subject: Document | Application) -> Upload | None:
    """The consumer's latest try. For an application, since it was last signed and returned."""
    if isinstance(subject, Document):
        return uploads().filter(document=subject, batch=None).last()
    last = uploads().filter(application=subject).last()
    return None if last and last.state == State.SIGNED and subject.is_editable else last


def party(upload: Upload) -> ConsumerDetails | SupplierDetails | Application | None:
    """Who should have signed. `None` once a draft is deleted."""
    if upload.document is None:
        return Application.objects.filter(uploads=upload).first()
    heading = upload.document.content.heading
    return heading.supplier if upload.batch_id else heading.consumer


def is_pdf_in_use(application: Application) -> bool:
    """Whether a signature of its present PDF awaits a verdict or a decision."""
    open_ones = application.uploads.filter(IN_STATE[State.CHECKING] | IN_STATE[State.REVIEW])
    return open_ones.filter(pdf_sha256=application.pdf_sha256).exists()


def takes_signature(document: Document, *, on: date) -> bool:
    """A qualified signature may be added to a click or to silence, but not to a refusal."""
    now = signing.state(document, Rules(), on=on)
    return now.term is not None and not (now.answer and now.answer.outcome == Answer.Outcome.REFUSED)


def certificates() -> QuerySet[Any]:
    """Each with its `state`, a `TrustChange.State`."""
    last = TrustChange.objects.filter(certificate=OuterRef("pk")).order_by("-pk")
    return Certificate.objects.annotate(state=Subquery(last.values("state")[:1]))
