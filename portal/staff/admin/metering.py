from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from billing.core import formats
from billing.metering import queries
from billing.metering.models import HourlySeries, MonthlyVolume
from portal.staff import columns
from portal.staff.base import VersionedAdmin
from portal.staff.filters import MonthFilter, StandingFilter
from portal.staff.hour_table import hour_table

_IDENTITY = ("eic", "month_name", "kind")
_ORIGIN = ("version", "state_in_words", "source", "author", "created_at")


class VolumeAdmin(VersionedAdmin):
    list_filter = (MonthFilter, "kind", StandingFilter)
    search_fields = ("eic", "source")
    ordering = ("-pk",)
    sortable_by = ("eic",)

    month_name = columns.month()


@admin.register(HourlySeries)
class HourlySeriesAdmin(VolumeAdmin):
    standing = staticmethod(queries.hourly_series)
    deferred = ("packed",)
    list_display = (*_IDENTITY, "import_kwh", "export_kwh", "missing_hours", "state")
    fields = (*_IDENTITY, "import_kwh", "export_kwh", "missing_hours", *_ORIGIN)
    change_form_after_template = "staff/hour_tables.html"

    import_kwh = columns.kwh("import_wh", _("import"))
    export_kwh = columns.kwh("export_wh", _("export"))

    def details(self, row: HourlySeries) -> dict[str, Any]:
        titles = _("Import by the hour, kWh"), _("Export by the hour, kWh")
        return {
            "hour_tables": [
                hour_table(title, row.month, series, formats.kwh)
                for title, series in zip(titles, row.channels, strict=True)
            ]
        }


@admin.register(MonthlyVolume)
class MonthlyVolumeAdmin(VolumeAdmin):
    standing = staticmethod(queries.monthly_volumes)
    list_display = (*_IDENTITY, "volume_kwh", "version", "state")
    fields = (*_IDENTITY, "volume_kwh", *_ORIGIN)

    volume_kwh = columns.kwh("wh", _("volume"))
