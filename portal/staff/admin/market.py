from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext
from unfold.decorators import display

from billing.core import formats
from billing.documents.models import Document
from billing.market import queries
from billing.market.models import CalendarException, Emergency, PriceMonth, Rate
from billing.market.operations import store_emergencies
from billing.settlements.models import Settlement
from offers.hours import Month
from portal.staff import columns
from portal.staff.base import StaffAdmin, VersionedAdmin
from portal.staff.filters import MonthFilter, StandingFilter
from portal.staff.hour_table import hour_table
from portal.staff.pages.rate import RatePage, WithdrawRatePage, rate_figure


@admin.register(PriceMonth)
class PriceMonthAdmin(VersionedAdmin):
    standing = staticmethod(queries.price_months)
    deferred = ("packed",)
    list_display = ("month_name", "version", "state", "missing_hours", "source", "created_at")
    list_filter = (MonthFilter, StandingFilter)
    search_fields = ("source",)
    ordering = ("-month", "-version")
    fields = ("month_name", "version", "state_in_words", "missing_hours", "source", "created_at")
    change_form_after_template = "staff/hour_tables.html"

    month_name = columns.month()

    def details(self, row: PriceMonth) -> dict[str, Any]:
        title = _("Prices by the hour, UAH/MWh")
        return {"hour_tables": [hour_table(title, row.month, row.prices, formats.money)]}


@admin.register(Rate)
class RateAdmin(VersionedAdmin):
    standing = staticmethod(queries.rates)
    list_display = ("kind", "in_force_from", "figure", "operator", "state")
    list_filter = ("kind", StandingFilter, "trade_zone")
    search_fields = ("dso", "source")
    ordering = ("-starts_on", "kind", "dso", "voltage_class", "-version")
    fields = (
        *("kind", "in_force_from", "figure", "operator", "trade_zone"),
        *("version", "state_in_words", "source", "created_at"),
    )

    in_force_from = columns.day("starts_on", _("in force from"))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        may_withdraw = obj and obj.is_standing and WithdrawRatePage.is_open_to(request)
        return (*self.fields, "next_step") if may_withdraw else self.fields

    def has_add_permission(self, request: HttpRequest) -> bool:
        return RatePage.is_open_to(request)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(f"admin:{RatePage.url_name}")

    @admin.display(description=_("value"), ordering="value")
    def figure(self, rate: Rate) -> str:
        return rate_figure(rate)

    @display(description=_("state"), label={True: "success", False: ""})
    def state(self, row: Any) -> Any:
        return (False, pgettext("rate", "Withdrawn")) if row.is_withdrawn else super().state(row)

    @admin.display(description=_("what to do"))
    def next_step(self, row: Any) -> str:
        url = reverse(f"admin:{WithdrawRatePage.url_name}", args=[row.pk])
        return columns.links([(url, WithdrawRatePage.title)])

    @admin.display(description=_("operator, voltage class"))
    def operator(self, rate: Rate) -> str:
        return f"{rate.dso}, {rate.voltage_class}" if rate.dso else "—"


@admin.register(Emergency)
class EmergencyAdmin(StaffAdmin):
    list_display = ("announced_on", "ended_on")
    ordering = ("-announced_on",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("announced_on",) if obj else ()

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        store_emergencies([(obj.announced_on, obj.ended_on)])  # type: ignore[list-item]
        obj.pk = Emergency.objects.get(announced_on=obj.announced_on).pk

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        is_billed = obj and Settlement.objects.filter(month__gte=Month.of(obj.announced_on)).exists()
        return not is_billed and super().has_delete_permission(request, obj)


def _is_counted(day: date) -> bool:
    """Whether the day has passed, and some document's term may have been counted over it."""
    return day < timezone.localdate() and Document.objects.filter(issued_on__lte=day).exists()


class CalendarExceptionForm(forms.ModelForm[CalendarException]):
    def clean_day(self) -> date:
        if _is_counted(day := self.cleaned_data["day"]):
            raise forms.ValidationError(_("This day has passed, and deadlines have been counted over it."))
        return day


@admin.register(CalendarException)
class CalendarExceptionAdmin(StaffAdmin):
    form = CalendarExceptionForm
    list_display = ("day", "is_working", "note")
    list_filter = ("is_working",)
    search_fields = ("note",)
    ordering = ("-day",)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and _is_counted(obj.day)) and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and _is_counted(obj.day)) and super().has_delete_permission(request, obj)
