from datetime import date

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from billing.documents.models import Document, Receipt


def with_due_dates(documents: QuerySet[Document]) -> QuerySet[Document]:
    """Lets `due_on` answer for each of these without another query."""
    moved = Receipt.objects.filter(document=OuterRef("pk")).order_by("-pk").values("due_on")[:1]
    return documents.annotate(payable_on=Coalesce(Subquery(moved), F("due_on")))


def due_on(document: Document) -> date | None:
    """The date that stands: the printed one, unless a later receipt has moved it."""
    if not hasattr(document, "payable_on"):
        document = with_due_dates(Document.objects.defer("content_json")).get(pk=document.pk)
    return document.payable_on  # type: ignore[attr-defined]
