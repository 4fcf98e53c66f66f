from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.core import formats
from billing.market.models import PriceMonth
from billing.settlements.models import Close
from offers.hours import Month


class MonthFilter(admin.SimpleListFilter):
    """`?month=2026-03`. Offers the months that are closed, priced or near, and reads no list's rows."""

    title = _("month")
    parameter_name = "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        now = Month.of(timezone.localdate())
        known = Close.objects.values_list("month").union(PriceMonth.objects.values_list("month"))
        months = sorted({now - 1, now, now + 1, *(month for (month,) in known)}, reverse=True)
        return [(str(month), capfirst(formats.month_name(month))) for month in months]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not (text := self.value()):
            return queryset
        try:
            return self.within(queryset, Month.parse(text))
        except ValueError as error:
            raise IncorrectLookupParameters(error) from error

    def within(self, queryset: QuerySet[Any], month: Month) -> QuerySet[Any]:
        return queryset.filter(month=month)


class StandingFilter(admin.SimpleListFilter):
    """For a `VersionedAdmin`."""

    title = _("state")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Standing")), ("no", _("Replaced"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(is_standing=self.value() == "yes") if self.value() else queryset
