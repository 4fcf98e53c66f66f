from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.core import formats
from billing.notices import queries, sms
from billing.notices.kinds import KINDS
from billing.notices.models import Attempt, Channel, Message
from billing.notices.operations.routing import send_again
from portal import delivery
from portal.staff.base import ReadOnlyAdmin

Status = Message.Status
_TONES = {
    Status.WAITING: "warning",
    Status.SENT: "success",
    Status.DELIVERED: "success",
    Status.FAILED: "danger",
    Status.KEPT: "",
    Status.DROPPED: "",
}


class AttentionFilter(admin.SimpleListFilter):
    title = _("Needs a look")
    parameter_name = "attention"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Letters and SMS that did not go"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset & queries.needing_staff() if self.value() else queryset


@admin.register(Message)
class MessageAdmin(ReadOnlyAdmin):
    list_display = ("kind", "day", "account", "channel", "address", "progress")
    list_select_related = ("notice__contract",)
    list_filter = (AttentionFilter, "status", "channel")
    search_fields = ("notice__contract__account", "address")
    ordering = ("-pk",)
    fields = ("kind", "day", "account", "channel", "address", "status", "sent_at")
    actions = ("retry",)
    change_form_after_template = "staff/message.html"

    @admin.display(description=_("kind"))
    def kind(self, message: Message) -> object:
        kind = KINDS.get(message.notice.kind)
        return kind.label if kind else message.notice.kind

    @admin.display(description=_("date"), ordering="notice__created_on")
    def day(self, message: Message) -> str:
        return formats.day(message.notice.created_on)

    @admin.display(description=_("account number"))
    def account(self, message: Message) -> object:
        return message.notice.contract or "—"

    @display(description=_("status"), label=_TONES)
    def progress(self, message: Message) -> tuple[str, object]:
        return message.status, message.get_status_display()

    def has_retry_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("notices.change_message")

    @admin.action(description=_("Send again"), permissions=["retry"])
    def retry(self, request: HttpRequest, chosen: QuerySet[Message]) -> None:
        count = send_again(chosen, at=timezone.now())
        self.message_user(
            request, _("Put back in the outbox: %d. Those already sent are left alone.") % count
        )

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        held = queries.needing_staff().filter(status=Status.WAITING)
        if request.method == "GET" and (last := Attempt.objects.filter(message__in=held).last()):
            self.message_user(request, _("Sending is held up: %s") % last.detail, messages.ERROR)
        return super().changelist_view(request, extra_context)

    def details(self, row: Message) -> dict[str, Any]:
        context: dict[str, Any] = {"attempts": row.attempts.all()}
        if row.notice.kind in KINDS and not row.sent_at:
            with translation.override(row.language):
                if row.channel == Channel.SMS:
                    context["sms"] = sms.text_of(row.notice)
                else:
                    context["letter"] = delivery.letter_of(row.notice)
        return context
