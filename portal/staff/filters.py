from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.core import formats
from offers.hours import Month


class MonthFilter(admin.SimpleListFilter):
    """`?month=2026-03`. Offers the months that have rows, the latest first."""

    title = _("month")
    parameter_name = "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        months = model_admin.model.objects.order_by("-month").values_list("month", flat=True).distinct()
        return [(str(month), capfirst(formats.month_name(month))) for month in months if month]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not (text := self.value()):
            return queryset
        try:
            return queryset.filter(month=Month.parse(text))
        except ValueError as error:
            raise IncorrectLookupParameters(error) from error


class StandingFilter(admin.SimpleListFilter):
    """For a `VersionedAdmin`."""

    title = _("state")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Standing")), ("no", _("Replaced"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(is_standing=self.value() == "yes") if self.value() else queryset
