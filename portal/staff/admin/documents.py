from io import BytesIO

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _

from billing.core.errors import RefusedError
from billing.documents import files
from billing.documents.models import Document, DocumentFile
from billing.ledger.models import Posting
from billing.settlements import annex
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin
from portal.staff.filters import MonthFilter

_ACTS = (Document.Kind.ACT, Document.Kind.CORRECTING_ACT)


def download_links(document: Document) -> str:
    targets = [(reverse("admin:document_pdf", args=[document.pk]), "PDF")]
    if document.kind in _ACTS:
        targets.append((reverse("admin:document_annex", args=[document.pk]), str(_("Annex"))))
    return columns.links(targets)


@admin.register(Document)
class DocumentAdmin(ReadOnlyAdmin):
    deferred = ("content_json",)
    list_display = ("number", "kind", "contract", "month_name", "issued", "total_uah", "downloads")
    list_select_related = ("contract",)
    list_filter = (MonthFilter, "kind")
    search_fields = ("number", "contract__account", "contract__consumer__name")
    ordering = ("-pk",)
    fields = (
        *("number", "kind", "downloads", "contract", "consumer", "month_name"),
        *("issued", "due", "total_uah", "corrects", "records"),
    )

    consumer = columns.consumer()
    month_name = columns.month(_("month of supply"))
    issued = columns.day("issued_on", _("issued"))
    due = columns.day("due_on", _("due"))
    total_uah = columns.money("total", _("total"))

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
        if part == DocumentFile.Part.ANNEX and document.kind not in _ACTS:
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

    @admin.display(description=_("see also"))
    def records(self, document: Document) -> str:
        return columns.list_links([Posting], document__id__exact=document.pk)
