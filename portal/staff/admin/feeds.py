from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.decorators import display

from billing.feeds import queries
from billing.feeds.models import Feed, Fetch
from portal.staff import columns
from portal.staff.base import NoDeleting, ReadOnlyAdmin, StaffAdmin

_COLOURS = {
    Fetch.Outcome.STORED: "success",
    Fetch.Outcome.SAME: "success",
    Fetch.Outcome.DIFFERS: "warning",
    Fetch.Outcome.FAILED: "danger",
}


@admin.register(Feed)
class FeedAdmin(NoDeleting, StaffAdmin):
    list_display = ("name", "is_enabled", "last_result", "last_details")
    fields = ("kind", "is_enabled", "last_details", "log")
    readonly_fields = ("kind", "last_details", "log")
    ordering = ("-kind",)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    @admin.display(description=_("data feed"))
    def name(self, feed: Feed) -> str:
        return str(feed)

    @display(description=_("last result"), label=_COLOURS)
    def last_result(self, feed: Feed) -> tuple[str, str] | None:
        entry = queries.last_result(feed, at=timezone.now())
        return (entry.outcome, entry.get_outcome_display()) if entry else None

    @admin.display(description=pgettext_lazy("fetch", "details"))
    def last_details(self, feed: Feed) -> str:
        if (entry := queries.last_result(feed, at=timezone.now())) is None:
            return "—"
        tried = _("Tried: %s") % localize(timezone.localtime(entry.tried_at))
        return f"{entry.period}: {entry.message or entry.get_outcome_display()} · {tried}"

    @admin.display(description=_("fetch log"))
    def log(self, feed: Feed) -> str:
        return columns.list_links([Fetch], feed__kind__exact=feed.kind)


@admin.register(Fetch)
class FetchAdmin(ReadOnlyAdmin):
    list_display = ("feed", "period", "result", "message", "tried_at")
    list_filter = ("feed", "outcome")
    list_select_related = ("feed",)
    search_fields = ("message",)
    ordering = ("-tried_at", "-day")
    fields = ("feed", "period", "outcome", "message", "attempts", "tried_at")

    @admin.display(description=_("period"), ordering="day")
    def period(self, entry: Fetch) -> str:
        return entry.period

    @display(description=pgettext_lazy("fetch", "result"), label=_COLOURS, ordering="outcome")
    def result(self, entry: Fetch) -> tuple[str, Any]:
        return entry.outcome, entry.get_outcome_display()
