from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.lifecycle import queries, wording
from billing.lifecycle.models import Event, Request
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin
from portal.staff.pages.lifecycle import RECORD_PAGES, AnswerPage

_OVERDUE = "overdue"
_TONES = dict.fromkeys(Request.State.values, "") | {_OVERDUE: "danger", "open": "warning"}


class OverdueFilter(admin.SimpleListFilter):
    title = _("deadline")
    parameter_name = "deadline"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(_OVERDUE, _("Answer overdue"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Request]) -> QuerySet[Request]:
        return queryset & queries.overdue_requests(on=timezone.localdate()) if self.value() else queryset


class ContractRowAdmin(ReadOnlyAdmin):
    search_fields = ("contract__account", "contract__consumer__name")

    consumer = columns.consumer()


@admin.register(Request)
class RequestAdmin(ContractRowAdmin):
    list_display = ("__str__", "contract", "consumer", "made", "due", "progress", "next_step")
    list_select_related = ("contract__consumer",)
    list_filter = ("state", "kind", OverdueFilter)
    fields = ("contract", "consumer", "author", "made", "due", "asks", "text", "state", "answer", "next_step")

    made = columns.day("made_on", _("date"))
    due = columns.day("due_on", _("answer by"))

    @display(description=_("state"), label=_TONES)
    def progress(self, asked: Request) -> tuple[str, object]:
        if asked.is_overdue(timezone.localdate()):
            return _OVERDUE, _("Answer overdue")
        return asked.state, asked.get_state_display()

    @admin.display(description=_("particulars"))
    def asks(self, asked: Request) -> str:
        return "; ".join(wording.request_lines(asked)) or "—"

    @admin.display(description=_("what to do"))
    def next_step(self, asked: Request) -> str:
        href = reverse(f"admin:{AnswerPage.url_name}", args=[asked.pk])
        return columns.links([(href, AnswerPage.title)]) if asked.is_open else "—"


@admin.register(Event)
class EventAdmin(ContractRowAdmin):
    list_display = ("recorded", "contract", "kind", "particulars", "author")
    list_select_related = ("contract", "author", "version", "request")
    list_filter = ("kind",)
    list_before_template = "staff/lifecycle_actions.html"
    fields = (*list_display, "consumer", "created_at")

    recorded = columns.day("recorded_on", _("date"))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        pages = [(reverse(f"admin:{p.url_name}"), p.title) for p in RECORD_PAGES if p.is_open_to(request)]
        return super().changelist_view(request, {"record_pages": pages})

    @admin.display(description=_("particulars"))
    def particulars(self, event: Event) -> str:
        return "; ".join(wording.event_lines(event))
