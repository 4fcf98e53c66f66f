from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.documents.models import Document
from billing.ledger.models import Posting
from billing.settlements import queries
from billing.settlements.models import Hold, Release, Settlement
from offers.pricing import HoldReason, LineKind
from portal.staff import columns, cures
from portal.staff.admin.documents import download_links
from portal.staff.base import ReadOnlyAdmin, VersionedAdmin
from portal.staff.filters import MonthFilter, StandingFilter
from portal.staff.term_labels import KEYS, ZONES

_LINES = {
    LineKind.ENERGY: _("Electricity"),
    LineKind.MARGIN: KEYS["margin"],
    LineKind.TRANSMISSION: KEYS["transmission"],
    LineKind.DISTRIBUTION: KEYS["distribution"],
    LineKind.COMPENSATION: KEYS["imbalance"],
    LineKind.EXPORT: _("Purchase of export"),
}
#: How each sum of a settlement enters its balance.
_SIGNS = {
    "import_net": 1,
    "import_vat": 1,
    "export_net": -1,
    "export_vat": -1,
    "income_tax": 1,
    "military_levy": 1,
}
_RELEASED_FROM = {
    HoldReason.FORECAST: _("No export forecast"),
    HoldReason.NEGATIVE_EXPORT: _("Negative value of export"),
    HoldReason.UNUSUAL: _("Import far above the site’s history"),
}


class ContractMonthAdmin(ReadOnlyAdmin):
    list_select_related: tuple[str, ...] = ("contract__consumer",)
    list_filter: tuple[Any, ...] = (MonthFilter,)
    search_fields = ("contract__account", "contract__consumer__name")
    ordering = ("-pk",)

    consumer = columns.consumer()
    month_name = columns.month()


@admin.register(Settlement)
class SettlementAdmin(ContractMonthAdmin, VersionedAdmin):
    standing = staticmethod(queries.settlements)
    deferred = ("basis_json",)
    list_display = ("contract", "consumer", "month_name", "import_kwh", "export_kwh", "balance_uah", "state")
    list_filter = (MonthFilter, StandingFilter)
    sortable_by = ("month_name",)
    fields = (
        *("contract", "consumer", "month_name", "revision", "state_in_words"),
        *("issued", "due", "act", "downloads", "records"),
    )
    change_form_after_template = "staff/settlement_lines.html"

    issued = columns.day("issued_on", _("issued"))
    due = columns.day("due_on", _("due"))
    import_kwh = columns.kwh("import_wh", _("import"))
    export_kwh = columns.kwh("export_wh", _("export"))
    balance_uah = columns.money("balance", _("balance"))

    def details(self, row: Settlement) -> dict[str, Any]:
        content = row.content
        items = [item for part in (*content.supplied, content.bought) if part for item in part.items]
        sums = {name: sign * getattr(row, name) for name, sign in _SIGNS.items()}
        labels = {field.name: field.verbose_name for field in row._meta.fields}
        return {
            "lines": [(_LINES[item.kind], ZONES.get(item.zone or ""), item) for item in items],
            "sums": [(labels[name], amount) for name, amount in sums.items() if amount],
        }

    @admin.display(description=_("download"))
    def downloads(self, row: Settlement) -> str:
        return download_links(row.act)

    @admin.display(description=_("see also"))
    def records(self, row: Settlement) -> str:
        return columns.list_links([Document, Posting], contract__id__exact=row.contract_id, month=row.month)


@admin.register(Hold)
class HoldAdmin(ContractMonthAdmin):
    list_display = ("contract", "consumer", "month_name", "reason", "next_step")
    fields = (*list_display, "checked_on")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Hold]:
        return super().get_queryset(request).prefetch_related("contract__releases")

    @admin.display(description=_("why it is held"))
    def reason(self, hold: Hold) -> str | None:
        return capfirst(hold.reason)

    @admin.display(description=_("what to do"))
    def next_step(self, hold: Hold) -> object:
        links = dict.fromkeys(cures.cure(cause, hold.month, hold.contract_id) for cause in hold.causes)
        if not hold.is_releasable:
            return columns.links(list(links))
        released = {each.hold_reason for each in hold.contract.releases.all() if each.month == hold.month}
        if released >= {cause.reason for cause in hold.causes}:
            return _("Released: close the month again")
        return columns.links([*links, cures.release(hold)])


@admin.register(Release)
class ReleaseAdmin(ContractMonthAdmin):
    list_display = ("contract", "month_name", "held_for", "note", "author", "created_at")
    list_select_related = ("contract", "author")
    fields = list_display

    @admin.display(description=_("held for"))
    def held_for(self, release: Release) -> object:
        return _RELEASED_FROM[HoldReason(release.hold_reason)]
