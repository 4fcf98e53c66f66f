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
from portal.staff.pages.find import FindPage
from portal.staff.pages.offer_editor import OfferEditorPage
from portal.staff.pages.payouts import DuePayoutsPage
from portal.staff.pages.portfolio import PortfolioPage
from portal.staff.pages.reconciliation import ReconciliationPage
from portal.staff.pages.reports import ReportsPage
from portal.staff.pages.signatures import SupplierSigningPage
from portal.staff.pages.submissions import SubmissionsPage
from portal.staff.pages.takings import TakingsPage
from portal.staff.pages.todo import TodoPage
from portal.staff.pages.two_factor import TwoFactorResetPage
from portal.staff.pages.upload import UploadPage

#: Each entry is a page or a model's label, with the name of a Material Symbols icon.
SECTIONS: list[tuple[Any, list[tuple[type[Page] | str, str]]]] = [
    (
        _("The month’s work"),
        [
            (TodoPage, "checklist"),
            (CloseMonthPage, "event_available"),
            (UploadPage, "upload_file"),
            ("settlements.Hold", "pause_circle"),
            (CorrectionsPage, "difference"),
            (IssueAdvancesPage, "request_quote"),
            (SupplierSigningPage, "draw"),
        ],
    ),
    (
        _("Consumers"),
        [
            (FindPage, "person_search"),
            ("contracts.Consumer", "groups"),
            ("contracts.Contract", "contract"),
            ("contracts.Site", "location_on"),
            ("applications.Application", "assignment"),
            ("lifecycle.Request", "forum"),
            ("signing.Upload", "verified"),
            ("notices.Message", "mail"),
            ("lifecycle.Event", "timeline"),
        ],
    ),
    (
        _("Documents and money"),
        [
            ("documents.Document", "description"),
            ("settlements.Settlement", "calculate"),
            ("bank.StatementRow", "receipt_long"),
            (DuePayoutsPage, "outbox"),
            ("payouts.Register", "list_alt"),
            ("payouts.Payout", "send_money"),
            ("ledger.Posting", "account_balance"),
        ],
    ),
    (
        _("Debts and compensation"),
        [
            (ChargesPage, "gavel"),
            (ReconciliationPage, "balance"),
            ("ledger.Exemption", "shield"),
            ("ledger.QualityCompensation", "redeem"),
        ],
    ),
    (
        _("Readings and forecasts"),
        [
            ("metering.HourlySeries", "electric_meter"),
            ("metering.MonthlyVolume", "bar_chart"),
            (SubmissionsPage, "pending_actions"),
            ("planning.VolumeChange", "edit_note"),
            ("planning.ActualReport", "fact_check"),
            ("contracts.NonHouseholdUse", "storefront"),
            ("imports.MeterCode", "pin"),
        ],
    ),
    (
        _("Prices and terms"),
        [
            ("contracts.Offer", "sell"),
            ("contracts.OfferVersion", "history_edu"),
            (OfferEditorPage, "edit_document"),
            ("market.PriceMonth", "show_chart"),
            ("market.Rate", "percent"),
            ("market.Emergency", "warning"),
            ("market.CalendarException", "calendar_month"),
        ],
    ),
    (
        _("Reports"),
        [
            (TakingsPage, "monitoring"),
            (ReportsPage, "table_view"),
            (PortfolioPage, "stacked_line_chart"),
        ],
    ),
    (
        _("Logs"),
        [
            ("imports.ImportRecord", "folder_open"),
            ("jobs.Job", "manufacturing"),
            ("feeds.Fetch", "sync"),
            ("settlements.Release", "play_circle"),
            ("staff.AuditEntry", "history"),
        ],
    ),
    (
        _("Settings"),
        [
            ("contracts.Supplier", "apartment"),
            ("contracts.SystemOperator", "cable"),
            ("feeds.Feed", "cloud_download"),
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
