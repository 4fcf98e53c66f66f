from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Offer, OfferVersion
from portal.staff import columns, terms
from portal.staff.base import NoDeleting, ReadOnlyAdmin, StaffAdmin


def _latest(offer: Offer) -> OfferVersion | None:
    return max(offer.versions.all(), key=lambda version: version.version, default=None)


@admin.register(Offer)
class OfferAdmin(NoDeleting, StaffAdmin):
    list_display = ("code", "name", "is_open")
    list_filter = ("is_open",)
    search_fields = ("code",)
    fields = ("code", "name", "is_open", "records")
    readonly_fields = ("code", "name", "records")
    list_before_template = "staff/offer_editor/links.html"
    change_form_before_template = "staff/offer_editor/links.html"
    change_form_after_template = "staff/terms.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Offer]:
        return super().get_queryset(request).prefetch_related("versions")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def details(self, offer: Offer) -> dict[str, Any]:
        latest = _latest(offer)
        return {"sections": terms.sections(latest.terms), "shown": latest, "latest": latest} if latest else {}

    @admin.display(description=_("name"))
    def name(self, offer: Offer) -> str | None:
        latest = _latest(offer)
        return latest.terms.name.in_language(get_language()) if latest else None

    @admin.display(description=_("see also"))
    def records(self, offer: Offer) -> str:
        return columns.list_links([OfferVersion], offer__id__exact=offer.pk)


@admin.register(OfferVersion)
class OfferVersionAdmin(ReadOnlyAdmin):
    list_display = ("offer", "name", "version", "in_force_from", "published_at")
    list_select_related = ("offer",)
    list_filter = ("offer",)
    search_fields = ("offer__code",)
    ordering = ("offer__code", "-version")
    fields = ("offer", "name", "summary", "version", "in_force_from", "published_at", "source")
    change_form_before_template = "staff/offer_editor/links.html"
    change_form_after_template = "staff/terms.html"

    in_force_from = columns.day("effective_from", _("in force from"))

    def details(self, version: OfferVersion) -> dict[str, Any]:
        return {"sections": terms.sections(version.terms), "shown": version, "latest": _latest(version.offer)}

    @admin.display(description=_("name"))
    def name(self, version: OfferVersion) -> str:
        return version.terms.name.in_language(get_language())

    @admin.display(description=_("in brief"))
    def summary(self, version: OfferVersion) -> str:
        return version.terms.summary.in_language(get_language())

    @admin.display(description=_("source"))
    def source(self, version: OfferVersion) -> str:
        return version.terms.source
