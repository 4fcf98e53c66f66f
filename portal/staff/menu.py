"""The sidebar, arranged by task. A member of staff sees only what they may open."""

from typing import Any

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Supplier
from portal.staff.pages.advances import IssueAdvancesPage
from portal.staff.pages.base import Page
from portal.staff.pages.close import CloseMonthPage
from portal.staff.pages.corrections import CorrectionsPage
from portal.staff.pages.debts import ChargesPage
from portal.staff.pages.payouts import DuePayoutsPage
from portal.staff.pages.portfolio import PortfolioPage
from portal.staff.pages.reconciliation import ReconciliationPage
from portal.staff.pages.reports import ReportsPage
from portal.staff.pages.signatures import SupplierSigningPage
from portal.staff.pages.submissions import SubmissionsPage
from portal.staff.pages.todo import TodoPage
from portal.staff.pages.two_factor import TwoFactorResetPage
from portal.staff.pages.upload import UploadPage

#: Each entry is a page or a model's label, with the name of a Material Symbols icon.
SECTIONS: list[tuple[Any, list[tuple[type[Page] | str, str]]]] = [
    (
        _("The month’s work"),
        [
            (TodoPage, "checklist"),
            (UploadPage, "upload_file"),
            ("imports.ImportRecord", "folder_open"),
            (CloseMonthPage, "event_available"),
            (CorrectionsPage, "difference"),
            (SupplierSigningPage, "draw"),
            ("settlements.Hold", "pause_circle"),
            ("settlements.Release", "play_circle"),
            ("jobs.Job", "manufacturing"),
        ],
    ),
    (
        _("From consumers"),
        [
            ("applications.Application", "assignment"),
            ("signing.Upload", "verified"),
            ("lifecycle.Request", "forum"),
            ("lifecycle.Event", "timeline"),
            ("notices.Message", "mail"),
        ],
    ),
    (
        _("Declared volumes and forecasts"),
        [
            (PortfolioPage, "stacked_line_chart"),
            (SubmissionsPage, "pending_actions"),
            (IssueAdvancesPage, "request_quote"),
            ("planning.VolumeChange", "edit_note"),
            ("planning.ActualReport", "fact_check"),
        ],
    ),
    (
        _("Documents and money"),
        [
            ("settlements.Settlement", "calculate"),
            ("documents.Document", "description"),
            ("bank.StatementRow", "receipt_long"),
            ("ledger.Posting", "account_balance"),
            (DuePayoutsPage, "outbox"),
            ("payouts.Register", "list_alt"),
            ("payouts.Payout", "send_money"),
            (ReportsPage, "table_view"),
            (ReconciliationPage, "balance"),
            (ChargesPage, "gavel"),
            ("ledger.Exemption", "shield"),
            ("ledger.QualityCompensation", "redeem"),
        ],
    ),
    (
        _("Consumers and metering"),
        [
            ("contracts.Contract", "contract"),
            ("contracts.Consumer", "groups"),
            ("contracts.Site", "location_on"),
            ("metering.HourlySeries", "electric_meter"),
            ("imports.MeterCode", "pin"),
            ("metering.MonthlyVolume", "bar_chart"),
            ("contracts.NonHouseholdUse", "storefront"),
        ],
    ),
    (
        _("Prices and terms"),
        [
            ("market.PriceMonth", "show_chart"),
            ("market.Rate", "percent"),
            ("feeds.Feed", "cloud_download"),
            ("feeds.Fetch", "sync"),
            ("contracts.Offer", "sell"),
            ("contracts.OfferVersion", "history_edu"),
            ("market.Emergency", "warning"),
            ("market.CalendarException", "calendar_month"),
        ],
    ),
    (
        _("Settings"),
        [
            ("contracts.Supplier", "apartment"),
            ("contracts.SystemOperator", "cable"),
            ("signing.Certificate", "verified_user"),
            ("accounts.User", "person"),
            (TwoFactorResetPage, "key_off"),
            ("auth.Group", "admin_panel_settings"),
        ],
    ),
]


def supplier_name(request: HttpRequest) -> str:
    return Supplier.objects.values_list("name", flat=True).first() or "Kabinet"


def sections(request: HttpRequest) -> list[dict[str, Any]]:
    shown = []
    for title, entries in SECTIONS:
        items = [{**link, "icon": icon} for target, icon in entries if (link := _link(request, target))]
        if items:
            shown.append({"title": title, "items": items})
    return shown


def _link(request: HttpRequest, target: type[Page] | str) -> dict[str, Any] | None:
    if not isinstance(target, str):
        link = {"title": target.title, "link": reverse(f"admin:{target.url_name}")}
        return link if target.is_open_to(request) else None
    model = apps.get_model(target)
    if not admin.site.get_model_admin(model).has_view_permission(request):
        return None
    return {
        "title": capfirst(str(model._meta.verbose_name_plural)),
        "link": reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"),
    }
