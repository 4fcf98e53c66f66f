from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.core import codes
from billing.imports.models import ImportRecord, MeterCode
from billing.imports.records import LostFileError, open_original
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin, StaffAdmin
from portal.staff.fields import CleansCodes


@admin.register(ImportRecord)
class ImportRecordAdmin(ReadOnlyAdmin):
    list_display = ("name", "kind", "created_at", "author", "download")
    list_filter = ("kind",)
    list_select_related = ("author",)
    search_fields = ("name", "sha256")
    ordering = ("-id",)
    fields = ("name", "download", "kind", "month", "author", "created_at", "size", "sha256", "answers_given")
    change_form_after_template = "staff/import_report.html"

    @display(description=_("original"))
    def download(self, row: ImportRecord) -> str:
        return columns.links([(reverse("admin:imports_importrecord_file", args=[row.pk]), _("Download"))])

    @display(description=_("answers"))
    def answers_given(self, row: ImportRecord) -> str:
        return "; ".join(f"{key}={value}" for key, value in row.answers.items()) or "—"

    def details(self, row: ImportRecord) -> dict[str, Any]:
        return {"report": row.report | {"understood": dict(row.report["understood"])}}

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.file_view)
        return [path("<int:pk>/file/", view, name="imports_importrecord_file"), *super().get_urls()]

    def file_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if not self.has_view_permission(request):
            raise PermissionDenied
        row = get_object_or_404(ImportRecord, pk=pk)
        try:
            file = open_original(row)
        except LostFileError as error:
            messages.error(request, str(error))
            return redirect("admin:imports_importrecord_change", pk)
        return FileResponse(
            file, as_attachment=True, filename=row.name, content_type="application/octet-stream"
        )


@admin.register(MeterCode)
class MeterCodeAdmin(CleansCodes, StaffAdmin):
    code_fields = {"eic": codes.eic}
    list_display = ("code", "sender", "eic", "channel")
    list_filter = ("channel",)
    search_fields = ("code", "sender", "eic")
    ordering = ("sender", "code")
    fields = ("sender", "code", "channel", "eic")
