from datetime import date

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from billing.documents.models import Document, Receipt
from offers.hours import Month


def of_month(month: Month) -> Q:
    """A document with no month of supply, such as late charges, goes by the day of its issue."""
    return Q(month=month) | Q(month=None, issued_on__range=(month.first_day, month.last_day))


def month_documents(month: Month) -> QuerySet[Document]:
    """In order of issue."""
    return Document.objects.filter(of_month(month)).order_by("pk")


def with_due_dates(documents: QuerySet[Document]) -> QuerySet[Document]:
    """Lets `due_on` answer for each of these without another query."""
    moved = Receipt.objects.filter(document=OuterRef("pk")).order_by("-pk").values("due_on")[:1]
    return documents.annotate(payable_on=Coalesce(Subquery(moved), F("due_on")))


def due_on(document: Document) -> date | None:
    """The date that stands: the printed one, unless a later receipt has moved it."""
    if not hasattr(document, "payable_on"):
        document = with_due_dates(Document.objects.defer("content_json")).get(pk=document.pk)
    return document.payable_on  # type: ignore[attr-defined]
