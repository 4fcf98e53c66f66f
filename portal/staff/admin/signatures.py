from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.signing import queries
from billing.signing.models import Certificate, TrustChange, Upload
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin
from portal.staff.pages.signatures import DecisionPage
from portal.staff.pages.signatures_trust import TrustPage, WithdrawPage

_TRUST_TONES = {"in_use": "success", "waiting": "warning", "withdrawn": ""}
_TONES = {"signed": "success", "review": "warning", "refused": "danger", "checking": "info"}


class TrustFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return TrustChange.State.choices

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(state=self.value()) if self.value() else queryset


class VerdictFilter(TrustFilter):
    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Upload.State.choices

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(*(test for state, test in queries.IN_STATE.items() if state == self.value()))


@admin.register(Certificate)
class CertificateAdmin(ReadOnlyAdmin):
    list_display = ("name", "is_root", "standing", "sha256_groups", "expires_at", "next_step")
    list_filter = (TrustFilter, "is_root")
    search_fields = ("name", "sha256")
    ordering = ("-is_root", "name", "pk")
    fields = ("name", "sha256_groups", "is_root", "is_test", "expires_at", "next_step")
    list_before_template = "signatures/staff_trust_actions.html"
    change_form_after_template = "signatures/staff_trust_changes.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return queries.certificates().defer("der")

    def details(self, row: Certificate) -> dict[str, Any]:
        return {"changes": row.changes.select_related("author")}

    @admin.display(description=_("Fingerprint, SHA-256"))
    def sha256_groups(self, row: Certificate) -> str:
        return row.fingerprint

    @display(description=_("state"), label=_TRUST_TONES)
    def standing(self, row: Any) -> tuple[str, object]:
        return row.state, TrustChange.State(row.state).label

    @admin.display(description=_("what to do"))
    def next_step(self, row: Any) -> str:
        page = WithdrawPage if row.state == TrustChange.State.IN_USE else TrustPage
        return columns.links([(reverse(f"admin:{page.url_name}", args=[row.pk]), page.title)])


@admin.register(Upload)
class UploadAdmin(ReadOnlyAdmin):
    list_display = ("name", "subject", "progress", "email", "uploaded_at", "next_step")
    list_select_related = ("verdict", "decision", "document")
    list_filter = (VerdictFilter,)
    search_fields = ("name", "email", "document__number", "document__contract__account")
    fields = ("subject", "name", "sha256", "email", "ip_address", "uploaded_at", "next_step")
    deferred = ("document__content_json",)
    change_form_after_template = "signatures/staff_verdict.html"

    def details(self, row: Upload) -> dict[str, Any]:
        return {"upload": row, "party": queries.party(row)}

    @admin.display(description=_("what is signed"))
    def subject(self, row: Upload) -> str:
        if row.document is None:
            return _("Application No. %s") % row.application_id
        href = reverse("admin:documents_document_change", args=[row.document_id])
        return columns.links([(href, row.document)])

    @display(description=_("state"), label=_TONES)
    def progress(self, row: Upload) -> tuple[str, object]:
        return row.state.value, row.state.label

    @admin.display(description=_("what to do"))
    def next_step(self, row: Upload) -> str:
        href = reverse(f"admin:{DecisionPage.url_name}", args=[row.pk])
        return columns.links([(href, DecisionPage.title)]) if row.state == Upload.State.REVIEW else "—"
