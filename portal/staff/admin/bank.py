from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.decorators import display

from billing.bank import queries
from billing.bank.models import Outcome, StatementRow
from billing.core import formats
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin

_OUTCOME = pgettext_lazy("bank", "outcome")
_COLOURS = dict.fromkeys(Outcome, "") | {
    Outcome.WAITING: "warning",
    Outcome.PAYMENT: "success",
    Outcome.PAYOUT: "success",
    Outcome.NOT_OURS: "danger",
    Outcome.NOT_HRYVNIAS: "danger",
}


class OutcomeFilter(admin.SimpleListFilter):
    title = _OUTCOME
    parameter_name = "outcome"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return Outcome.choices

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(outcome=self.value()) if self.value() else queryset


@admin.register(StatementRow)
class StatementRowAdmin(ReadOnlyAdmin):
    list_display = ("booked", "amount_uah", "state", "consumer", "reason")
    list_filter = (OutcomeFilter, "booked_on", "account")
    search_fields = ("purpose", "party_name", "party_tax_id", "party_account", "document_number")
    ordering = ("-booked_on", "-pk")
    fields = ("account", "party_account", "document_number", "source", "author", "created_at")
    list_before_template = "staff/bank_actions.html"
    change_form_before_template = "staff/bank_row.html"

    booked = columns.day("booked_on", _("date"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return queries.with_outcomes(super().get_queryset(request))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"waiting": queries.waiting().count})

    def details(self, row: Any) -> dict[str, Any]:
        decisions = queries.decisions(row)
        return {"decisions": decisions, "standing": decisions[-1]}

    @display(description=_("amount"), ordering="amount")
    def amount_uah(self, row: Any) -> str:
        return f"{formats.money(row.amount)}{formats.NO_BREAK}{row.currency}"

    @display(description=_OUTCOME, label=_COLOURS)
    def state(self, row: Any) -> tuple[str, object]:
        return row.outcome, Outcome(row.outcome).label

    # The stylesheet wraps the columns of these two names.
    @display(description=_("payer or payee"), ordering="party_name")
    def consumer(self, row: Any) -> str:
        return row.party_name

    @display(description=_("purpose of payment"))
    def reason(self, row: Any) -> str:
        return Truncator(row.purpose).chars(160)
