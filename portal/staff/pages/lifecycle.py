"""What staff record of a contract's life, and their answer to a request."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from billing.contracts.models import Offer
from billing.lifecycle import operations
from billing.lifecycle.models import LONGEST_TEXT, Request
from portal.days import DayField
from portal.staff.fields import AccountField, DateInput
from portal.staff.pages.base import Page

_day = partial(DayField, widget=DateInput)
_text = partial(
    forms.CharField, max_length=LONGEST_TEXT, widget=widgets.UnfoldAdminTextareaWidget({"rows": 4})
)
_tick = partial(forms.BooleanField, required=False, widget=widgets.UnfoldBooleanWidget)
_offer = partial(
    forms.ModelChoiceField,
    Offer.objects.all(),
    label=_("Offer to move to"),
    help_text=_("Only where the terms name no fallback."),
    required=False,
    widget=widgets.UnfoldAdminSelectWidget,
)


class RecordForm(forms.Form):
    account = AccountField()
    note = _text(label=_("Ground"), help_text=_("The consumer reads this in the contract’s history."))

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["note"] = self.fields.pop("note")


class LeavingForm(RecordForm):
    last_day = _day(label=_("Last day of supply"))
    notified_on = _day(label=_("Notice received on"), required=False, help_text=_("Empty: there was none."))
    readings_agreed = _tick(label=_("The final readings are agreed with the system operator"))


class FailedSwitchForm(RecordForm):
    applied_on = _day(label=_("Day of the application"))
    consumer_at_fault = _tick(label=_("The consumer applied late or annulled the switch"))


class StatusForm(RecordForm):
    starts_on = _day(label=_("First day without active status"))
    offer = _offer()


class RecordPage(Page):
    form_class: type[RecordForm] = RecordForm
    button = _("Record in the history")
    permission = "lifecycle.add_event"
    #: Wrapped in `staticmethod`.
    operation: Callable[..., object]

    def act(self, **cleaned: Any) -> HttpResponse:
        contract = cleaned.pop("account")
        event = self.operation(contract, **cleaned, on=timezone.localdate(), author=self.request.user)
        messages.success(self.request, f"{contract}, {contract.consumer}: {event}.")
        return redirect(
            reverse("admin:lifecycle_event_changelist", query={"contract__id__exact": contract.pk})
        )


class LeavingPage(RecordPage):
    form_class = LeavingForm
    title = _("Record a consumer’s leaving")
    introduction = _(
        "Ends the contract and its sites. A short or missing notice is marked for the offer’s fine. "
        "A month billed beyond the last day is corrected when it is closed again."
    )
    route = "contract-life/leaving/"
    url_name = "record_leaving"
    operation = staticmethod(operations.record_leaving)


class FailedSwitchPage(RecordPage):
    form_class = FailedSwitchForm
    title = _("Record a failed switch")
    introduction = _(
        "Where the offer says so, the contract ends with the month of application and its sites leave it. "
        "This cannot be undone."
    )
    route = "contract-life/failed-switch/"
    url_name = "record_failed_switch"
    operation = staticmethod(operations.record_failed_switch)


class DeclinePage(RecordPage):
    title = _("Decline the renewal")
    introduction = _("The supplier’s notice that the contract ends on 31 December.")
    route = "contract-life/renewal/"
    url_name = "decline_renewal"
    operation = staticmethod(partial(operations.decline_renewal, as_supplier=True))


class WithdrawPage(RecordPage):
    title = _("Withdraw the notice")
    introduction = _("Takes back either side’s notice, up to the last day of supply.")
    route = "contract-life/withdrawal/"
    url_name = "withdraw_notice"
    operation = staticmethod(partial(operations.withdraw_notice, as_supplier=True))


class IneligiblePage(RecordPage):
    title = _("Ask for another offer")
    introduction = _("Tells a consumer who does not meet the offer’s criteria to choose another.")
    route = "contract-life/ineligible/"
    url_name = "find_ineligible"
    operation = staticmethod(operations.find_ineligible)


class StatusPage(RecordPage):
    form_class = StatusForm
    title = _("Record a loss of active status")
    introduction = _("Export is not bought from that day, and the contract moves to the offer’s fallback.")
    route = "contract-life/status/"
    url_name = "end_active_status"
    operation = staticmethod(operations.end_active_status)


RECORD_PAGES = (LeavingPage, FailedSwitchPage, StatusPage, IneligiblePage, DeclinePage, WithdrawPage)


class AnswerForm(forms.Form):
    grant = forms.TypedChoiceField(
        label=_("Decision"),
        choices=[("", "—"), ("yes", _("Grant, or answer")), ("no", _("Refuse the request"))],
        coerce=lambda choice: choice == "yes",
        widget=widgets.UnfoldAdminSelectWidget,
    )
    offer = _offer()
    answer = _text(label=_("Answer"), required=False)


class AnswerPage(Page):
    template_name = "staff/answer_request.html"
    form_class = AnswerForm
    title = _("Answer a request")
    introduction = _("The consumer reads the answer in the cabinet. A granted change is made at once.")
    button = _("Send the answer")
    route = "requests/<int:pk>/answer/"
    url_name = "answer_request"
    permission = "lifecycle.change_request"

    @cached_property
    def asked(self) -> Request:
        return get_object_or_404(Request, pk=self.kwargs["pk"])

    def audited(self) -> Request:
        return self.asked

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if self.asked.kind != Request.Kind.STATUS:
            del form.fields["offer"]
        return form

    def act(self, **cleaned: Any) -> HttpResponse:
        operations.answer_request(self.asked, **cleaned, on=timezone.localdate(), author=self.request.user)
        messages.success(self.request, _("The answer is sent."))
        return redirect("admin:lifecycle_request_changelist")
