"""What staff do about one contract's money by hand, and the run of late charges."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from billing.charges import fines
from billing.core import formats
from billing.documents.models import Document
from billing.ledger import quality, warnings
from billing.lifecycle.models import Event
from billing.settlements.outcomes import RunReport, Status
from offers.units import whole
from portal.days import DayField
from portal.jobs.models import Job
from portal.staff import outcomes
from portal.staff.fields import AccountField, DateInput, FigureField
from portal.staff.pages.base import Page
from portal.staff.pages.runs import RunPage


class GroundForm(forms.Form):
    ground = forms.CharField(
        label=_("Ground"),
        help_text=_("In Ukrainian: the consumer reads it."),
        max_length=1000,
        widget=widgets.UnfoldAdminTextareaWidget({"rows": 3}),
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["ground"] = self.fields.pop("ground")


class ContractForm(GroundForm):
    contract = AccountField()


class SumForm(ContractForm):
    amount = FigureField(label=_("Sum, UAH"), min_value=Decimal("0.01"), max_digits=12, decimal_places=2)

    def clean_amount(self) -> int:
        return whole(self.cleaned_data["amount"], 2)


class WarningForm(ContractForm):
    reaches_post_office_on = DayField(
        label=_("Reaches the consumer’s post office on"),
        help_text=_("Only for registered post."),
        required=False,
        widget=DateInput,
    )
    disconnect_on = DayField(
        label=_("Disconnection from"),
        help_text=_("Empty: the earliest day allowed."),
        required=False,
        widget=DateInput,
    )


class CancelFineForm(GroundForm):
    invoice = forms.ModelChoiceField(
        Document.objects.filter(kind=Document.Kind.FINE),
        to_field_name="number",
        label=_("Invoice’s number"),
        widget=widgets.UnfoldAdminTextInputWidget,
    )


class IssuingPage(Page):
    """Issues one document, dated today, and shows it."""

    button = _("Issue the document")
    permission = "charges.add_fine"

    def issue(self, *, on: date, **cleaned: Any) -> Document:
        raise NotImplementedError

    def act(self, **cleaned: Any) -> HttpResponse:
        document = self.issue(on=timezone.localdate(), **cleaned)
        messages.success(self.request, f"{document.get_kind_display()} № {document.number}")
        return redirect("admin:documents_document_change", document.pk)


class WarningPage(IssuingPage):
    form_class = WarningForm
    title = _("Warn of disconnection")
    introduction = _("The warning lists the overdue debt. Paying it cancels the warning.")
    route = "debts/warn/"
    url_name = "warn"

    def issue(self, *, on: date, **cleaned: Any) -> Document:
        return warnings.issue(on=on, **cleaned)


class WithdrawWarningPage(IssuingPage):
    form_class = ContractForm
    title = _("Withdraw a warning")
    introduction = _("For a warning issued by mistake. One whose debt is paid lapses by itself.")
    route = "debts/withdraw-warning/"
    url_name = "withdraw_warning"

    def issue(self, *, on: date, **cleaned: Any) -> Document:
        return warnings.withdraw(on=on, **cleaned)


class DamagesPage(IssuingPage):
    form_class = SumForm
    title = _("Charge damages")
    introduction = _(
        "Only where the offer provides for them. They are paid to the current account, with no VAT."
    )
    route = "debts/damages/"
    url_name = "damages"

    def issue(self, *, on: date, **cleaned: Any) -> Document:
        return fines.charge_damages(on=on, author=self.request.user, **cleaned).document


class CancelFinePage(IssuingPage):
    form_class = CancelFineForm
    title = _("Cancel a fine or damages")
    introduction = _("A linked document takes the whole sum back. The original stays as it is.")
    route = "debts/cancel-fine/"
    url_name = "cancel_fine"

    def issue(self, *, on: date, **cleaned: Any) -> Document:
        return fines.cancel(on=on, author=self.request.user, **cleaned).document


class FinePage(IssuingPage):
    form_class = GroundForm
    title = _("Confirm a fine")
    route = "debts/fine/<int:pk>/"
    url_name = "fine"

    @cached_property
    def event(self) -> Event:
        return get_object_or_404(Event, pk=self.kwargs["pk"], fine_month__isnull=False)

    @property
    def introduction(self) -> str:  # type: ignore[override]
        return f"{self.event.contract}, {self.event.contract.consumer}: {self.event}. {_valued(self.event)}"

    def get_initial(self) -> dict[str, Any]:
        return {"ground": self.event.note}

    def issue(self, *, on: date, **cleaned: Any) -> Document:
        return fines.confirm(self.event, on=on, author=self.request.user, **cleaned).document


def _valued(event: Event) -> str:
    try:
        return _("The offer values the fine at UAH %s.") % formats.money(fines.value(event).total)
    except fines.FineError as error:
        return str(error)


class QualityPage(Page):
    form_class = SumForm
    title = _("Grant quality compensation")
    introduction = _("It lowers what the consumer owes at once, and the next invoice shows it.")
    button = _("Grant the compensation")
    route = "debts/quality/"
    url_name = "quality"
    permission = "ledger.add_qualitycompensation"

    def act(self, **cleaned: Any) -> HttpResponse:
        quality.grant(on=timezone.localdate(), author=self.request.user, **cleaned)
        return redirect("admin:ledger_qualitycompensation_changelist")


class ChargeLateForm(forms.Form):
    dry_run = forms.BooleanField(
        label=_("Dry run: calculate, and issue nothing"),
        required=False,
        initial=True,
        widget=widgets.UnfoldBooleanWidget,
    )


class ChargesPage(RunPage):
    template_name = "staff/charges.html"
    form_class = ChargeLateForm
    title = _("Late charges and fines")
    introduction = _(
        "Invoices the penalty, interest and inflation that have accrued by today and are not invoiced yet."
    )
    button = _("Charge for late payment")
    route = "debts/"
    url_name = "charges"
    permission = "charges.add_fine"
    kind = Job.Kind.LATE_CHARGES

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        waiting = fines.unconfirmed().select_related("contract__consumer")[: outcomes.LISTED]
        return super().get_context_data(
            actions=list(self._actions()), fines=[(event, _valued(event)) for event in waiting], **kwargs
        )

    def _actions(self) -> Iterator[tuple[str, object]]:
        for page in (WarningPage, WithdrawWarningPage, DamagesPage, CancelFinePage, QualityPage):
            if page.is_open_to(self.request):
                yield reverse(f"admin:{page.url_name}"), page.title

    def act(self, **cleaned: Any) -> HttpResponse:
        return self.start(**cleaned, on=timezone.localdate())

    def describe(self, report: RunReport) -> dict[str, Any]:
        largest = sorted(
            report.outcomes, key=lambda each: (each.status is not Status.HELD, -abs(each.supplied))
        )
        return {"table": outcomes.table(largest, report.month)}
