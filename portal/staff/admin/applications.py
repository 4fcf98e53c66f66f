from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.applications import queries
from billing.applications.models import Application, AttachedFile, Signature
from billing.contracts.criteria import STATEMENTS
from portal.joining.access import download
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin

Status = Application.Status

_TONES = {
    Status.SUBMITTED: "info",
    Status.RETURNED: "warning",
    Status.ACCEPTED: "success",
    Status.REFUSED: "danger",
}


@admin.register(Application)
class ApplicationAdmin(ReadOnlyAdmin):
    list_display = ("number", "name", "state", "submitted", "deadline", "offer")
    list_select_related = ("offer",)
    list_filter = ("status", "offer")
    search_fields = ("name", "tax_id", "sites__eic", "applicant__email")
    ordering = ("-pk",)
    fields = (
        *("status", "submitted", "deadline", "contract", "offer", "version", "start", "present_supplier"),
        *("kind", "name", "tax_id", "passport", "unzr", "address", "signer_position", "signer_name"),
        *("single_tax", "vat_payer", "is_protected", "benefits", "applicant", "phone", "channel"),
        *("payout_iban", "set_off"),
    )
    change_form_before_template = "staff/application_actions.html"
    change_form_after_template = "staff/application.html"

    submitted = columns.day("submitted_on", _("submitted"))
    deadline = columns.day("answer_by", _("answer due by"))
    start = columns.day("starts_on", _("first day applied for"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request) & queries.signed()

    def details(self, row: Application) -> dict[str, Any]:
        signatures = list(row.signatures.select_related("version"))
        operators = queries.operators(signatures[-1].version.terms)
        return {
            "clashes": queries.clashes(row) if row.status == Status.SUBMITTED else [],
            "sites": [(site, operators.get(site.dso, site.dso)) for site in row.sites.all()],
            "statements": [text for each, text in STATEMENTS.items() if each in row.statements],
            "signatures": signatures,
            "events": row.events.select_related("author"),
        }

    def get_urls(self) -> list[URLPattern]:
        return [
            path("signed/<int:pk>/", self.admin_site.admin_view(self.signed_pdf), name="application_pdf"),
            path("file/<int:pk>/", self.admin_site.admin_view(self.attachment), name="application_file"),
            *super().get_urls(),
        ]

    def signed_pdf(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        signature = get_object_or_404(Signature, pk=pk, application__in=self._visible(request))
        name = f"application-{signature.application_id}.pdf"
        return download(request, signature.pdf_path, signature.pdf_sha256, name)

    def attachment(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        file = get_object_or_404(AttachedFile, pk=pk, application__in=self._visible(request))
        return download(request, file.path, file.sha256, file.name)

    def _visible(self, request: HttpRequest) -> QuerySet[Application]:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return queries.signed()

    @admin.display(description=_("application"), ordering="pk")
    def number(self, row: Application) -> str:
        return str(row)

    @display(description=_("state"), label=_TONES)
    def state(self, row: Application) -> tuple[str, str]:
        return row.status, row.get_status_display()
