from io import BytesIO
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.core.errors import RefusedError
from billing.documents import files
from billing.documents.models import Answer, Document, DocumentFile
from billing.documents.queries import due_on, of_month
from billing.ledger.models import Posting
from billing.lifecycle import receipts, signing
from billing.settlements import annex
from offers.hours import Month
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin
from portal.staff.filters import MonthFilter

_WITH_ANNEX = (Document.Kind.ACT, Document.Kind.CORRECTING_ACT)


def download_links(document: Document) -> str:
    targets = [(reverse("admin:document_pdf", args=[document.pk]), "PDF")]
    if document.kind in _WITH_ANNEX:
        targets.append((reverse("admin:document_annex", args=[document.pk]), str(_("Annex"))))
    return columns.links(targets)


class DocumentMonthFilter(MonthFilter):
    """Lists what the month's checklist counts and its export holds."""

    def within(self, queryset: QuerySet[Any], month: Month) -> QuerySet[Any]:
        return queryset.filter(of_month(month))


class AnswerFilter(admin.SimpleListFilter):
    title = _("signing")
    parameter_name = "signing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("none", _("Acts with no answer recorded")), *Answer.Outcome.choices]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() == "none":
            return queryset.filter(kind__in=(*Document.ACTS, Document.Kind.RECONCILIATION), answer=None)
        return queryset.filter(answer__outcome=self.value()) if self.value() else queryset


class DocumentList(ChangeList):
    """Works out the states of a whole page at once."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        rules, today = receipts.Rules(), timezone.localdate()
        for document in self.result_list:
            document.listed_state = signing.state(document, rules, on=today)


@admin.register(Document)
class DocumentAdmin(ReadOnlyAdmin):
    deferred = ("content_json",)
    list_display = ("number", "kind", "contract", "month_name", "total_uah", "signed", "downloads")
    list_select_related = ("contract", "answer")
    list_filter = (DocumentMonthFilter, "kind", AnswerFilter)
    change_form_after_template = "staff/document_evidence.html"
    search_fields = ("number", "contract__account", "contract__consumer__name")
    ordering = ("-pk",)
    sortable_by = ("number", "month_name")
    fields = (
        *("number", "kind", "downloads", "contract", "consumer", "month_name"),
        *("issued", "due", "total_uah", "corrects", "records"),
    )

    consumer = columns.consumer()
    month_name = columns.month(_("month of supply"))
    issued = columns.day("issued_on", _("issued"))
    due = columns.day("due_on", _("due"))
    total_uah = columns.money("total", _("total"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return receipts.with_evidence(super().get_queryset(request)).select_related("contract")

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return DocumentList

    def details(self, row: Any) -> dict[str, Any]:
        return {
            "state": signing.state(row, receipts.Rules(), on=timezone.localdate()),
            "payable_on": due_on(row),
            "receipts": row.receipts.select_related("author"),
        }

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.download)
        return [
            path("<int:pk>/pdf/", view, {"part": DocumentFile.Part.MAIN}, name="document_pdf"),
            path("<int:pk>/annex/", view, {"part": DocumentFile.Part.ANNEX}, name="document_annex"),
            *super().get_urls(),
        ]

    def download(self, request: HttpRequest, pk: int, part: DocumentFile.Part) -> HttpResponseBase:
        if not self.has_view_permission(request):
            raise PermissionDenied
        document = get_object_or_404(Document, pk=pk)
        if part == DocumentFile.Part.ANNEX and document.kind not in _WITH_ANNEX:
            raise Http404
        try:
            pdf = files.pdf(document) if part == DocumentFile.Part.MAIN else annex.pdf(document.settlement)
        except RefusedError as error:
            messages.error(request, str(error))
            return redirect("admin:documents_document_change", pk)
        return FileResponse(BytesIO(pdf), as_attachment=True, filename=files.file_name(document, part))

    @admin.display(description=_("download"))
    def downloads(self, document: Document) -> str:
        return download_links(document)

    @admin.display(description=_("signing"))
    def signed(self, document: Any) -> object:
        state = document.listed_state
        if state.answer:
            return state.answer.get_outcome_display()
        return _("Awaits signing") if state.is_awaited else "—"

    @admin.display(description=_("see also"))
    def records(self, document: Document) -> str:
        return columns.list_links([Posting], document__id__exact=document.pk)
