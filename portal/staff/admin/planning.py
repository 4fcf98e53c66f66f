from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from billing.core import formats
from billing.planning import volumes
from billing.planning.models import ActualReport, VolumeChange
from billing.planning.volumes_metered import metered
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin, VersionedAdmin
from portal.staff.filters import MonthFilter, StandingFilter

_IDENTITY = ("account", "site", "month_name")
_ORIGIN = ("author", "made_at")


class SiteFigureAdmin(ReadOnlyAdmin):
    list_select_related = ("site__contract", "author")
    search_fields = ("site__eic", "site__contract__account", "site__contract__consumer__name")
    ordering = ("-pk",)
    sortable_by = ()

    month_name = columns.month()

    @admin.display(description=_("account number"))
    def account(self, row: ActualReport | VolumeChange) -> str:
        return row.site.contract.account


@admin.register(VolumeChange)
class VolumeChangeAdmin(SiteFigureAdmin):
    list_filter = (MonthFilter, "kind")
    list_display = fields = (*_IDENTITY, "kind", "volume_kwh", "corrected_on", "day_kwh", *_ORIGIN)

    volume_kwh = columns.kwh("wh", _("volume"))
    corrected_on = columns.day("day", _("corrected day"))
    day_kwh = columns.kwh("day_wh", _("the day’s volume"))


@admin.register(ActualReport)
class ActualReportAdmin(SiteFigureAdmin, VersionedAdmin):
    standing = staticmethod(volumes.reports)
    list_filter = (MonthFilter, StandingFilter)
    list_display = (*_IDENTITY, "reported_kwh", "metered_kwh", "difference_kwh", "state")
    fields = (*_IDENTITY, "reported_kwh", "metered_kwh", "difference_kwh", "state_in_words", *_ORIGIN)

    reported_kwh = columns.kwh("wh", _("reported"))

    @admin.display(description=format_lazy("{}, {}", _("by the meter"), columns.KWH))
    def metered_kwh(self, row: Any) -> str:
        return "—" if row.metered_wh is None else formats.kwh(row.metered_wh)

    @admin.display(description=format_lazy("{}, {}", _("report less meter"), columns.KWH))
    def difference_kwh(self, row: Any) -> str:
        return "—" if row.metered_wh is None else formats.kwh(row.wh - row.metered_wh)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        _add_metered(list(changelist.result_list))
        return changelist

    def details(self, row: ActualReport) -> dict[str, Any]:
        _add_metered([row])
        return {}


def _add_metered(rows: list[Any]) -> None:
    known = metered([(row.site, row.month) for row in rows])
    for row in rows:
        read = known.get((row.site, row.month))
        row.metered_wh = read.wh if read and read.is_whole else None
