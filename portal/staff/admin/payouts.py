from typing import Any

from django.contrib import admin
from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.payouts.models import Payout, Register
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin
from portal.staff.pages.payouts import BankFilePage, CancelPayoutPage

_TONES = {Payout.State.REGISTERED: "warning", Payout.State.PAID: "success", Payout.State.CANCELLED: ""}


@admin.register(Register)
class RegisterAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "made", "total_uah", "confirmed", "downloads")
    fields = ("made", "author", "payer_iban", "total_uah", "confirmed", "downloads")

    made = columns.day("made_on", _("date"))
    total_uah = columns.money("total", _("amount"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        stands = Q(payouts__state__in=(Payout.State.REGISTERED, Payout.State.PAID))
        rows = super().get_queryset(request)
        return rows.annotate(
            total=Sum("payouts__amount", filter=stands, default=0),
            standing=Count("payouts", filter=stands),
            paid=Count("payouts", filter=Q(payouts__state=Payout.State.PAID)),
        ).order_by("-pk")

    @admin.display(description=_("confirmed by the bank"))
    def confirmed(self, register: Any) -> str:
        href = reverse("admin:payouts_payout_changelist", query={"register": register.pk})
        return columns.links([(href, f"{register.paid} / {register.standing}")])

    @admin.display(description=_("what to do"))
    def downloads(self, register: Any) -> str:
        href = reverse(f"admin:{BankFilePage.url_name}", args=[register.pk])
        return columns.links([(href, BankFilePage.title)]) if register.paid < register.standing else "—"


@admin.register(Payout)
class PayoutAdmin(ReadOnlyAdmin):
    list_display = ("number", "contract", "name", "kind", "amount_uah", "due", "progress", "paid")
    list_select_related = ("contract",)
    list_filter = ("state", "kind")
    search_fields = ("contract__account", "name", "iban", "act__number")
    fields = (
        *("contract", "kind", "amount_uah", "name", "tax_id", "iban", "ground", "register", "due"),
        *("state", "paid", "cancelled", "cancelled_by", "reason", "next_step"),
    )

    amount_uah = columns.money("amount", _("amount"))
    due = columns.day("due_on", _("due"))
    paid = columns.day("paid_on", Payout._meta.get_field("paid_on").verbose_name)
    cancelled = columns.day("cancelled_on", Payout._meta.get_field("cancelled_on").verbose_name)

    @admin.display(description=_("number"), ordering="pk")
    def number(self, payout: Payout) -> str:
        return payout.number

    @display(description=_("state"), label=_TONES)
    def progress(self, payout: Payout) -> tuple[str, object]:
        return payout.state, payout.get_state_display()

    @admin.display(description=_("what to do"))
    def next_step(self, payout: Payout) -> str:
        href = reverse(f"admin:{CancelPayoutPage.url_name}", args=[payout.pk])
        is_waiting = payout.state == Payout.State.REGISTERED
        return columns.links([(href, CancelPayoutPage.title)]) if is_waiting else "—"
