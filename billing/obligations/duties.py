"""One thing to be done by a day, and its name in words."""

from dataclasses import dataclass
from datetime import date

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from billing.contracts.models import Contract
from billing.core import formats
from billing.documents.models import Document
from offers.hours import Month


class Duty(models.TextChoices):
    PAY = "pay", pgettext_lazy("duty", "Pay")
    DECLARE = "declare", pgettext_lazy("duty", "Declare the volume")
    FORECAST = "forecast", pgettext_lazy("duty", "Send the hourly forecast")
    SIGN = "sign", pgettext_lazy("duty", "Sign")
    REPORT = "report", pgettext_lazy("duty", "Report the actual volume")
    RENEW = "renew", pgettext_lazy("duty", "Last day to decline the renewal")
    CHOOSE = "choose", pgettext_lazy("duty", "Choose another offer")

    APPLICATION = "application", pgettext_lazy("duty", "Answer an application")
    REQUEST = "request", pgettext_lazy("duty", "Answer a request")
    ISSUE = "issue", pgettext_lazy("duty", "Issue the month’s documents")
    ADVANCE = "advance", pgettext_lazy("duty", "Issue advance invoices")
    PAY_OUT = "pay_out", pgettext_lazy("duty", "Payment for export")
    REFUND = "refund", pgettext_lazy("duty", "Refund of an overpayment")


SUPPLIERS = (Duty.APPLICATION, Duty.REQUEST, Duty.ISSUE, Duty.ADVANCE, Duty.PAY_OUT, Duty.REFUND)


class State(models.TextChoices):
    OVERDUE = "overdue", pgettext_lazy("deadline", "Overdue")
    OPEN = "open", pgettext_lazy("deadline", "Ahead")
    DONE = "done", pgettext_lazy("deadline", "Done")
    #: Not done, and no longer possible.
    LAPSED = "lapsed", pgettext_lazy("deadline", "Passed")


@dataclass(frozen=True, kw_only=True)
class Obligation:
    duty: Duty
    #: Unique among all obligations, and the same when the date or the sum changes.
    key: str
    due_on: date
    is_done: bool = False
    #: The last day on which it can still be done.
    lapses_on: date = date.max
    #: Silence settles it, so nobody is reminded.
    is_optional: bool = False
    #: `None` for an application, and for what the supplier does for `count` contracts at once.
    contract: Contract | None = None
    count: int = 1
    month: Month | None = None
    document: Document | None = None
    #: Of the application, request or payout register in which it is done.
    record_id: int | None = None
    #: Kopecks: what is left to pay or, once it is done, what was paid.
    amount: int | None = None
    #: What else staff should know, in words.
    note: str = ""

    @property
    def is_suppliers(self) -> bool:
        return self.duty in SUPPLIERS

    @property
    def subject(self) -> str:
        """Which document or month it is about. May be empty."""
        if self.document and not self.is_suppliers:
            return f"{self.document.get_kind_display()} {self.document.number}"
        if self.month:
            return formats.month_name(self.month)
        if self.duty == Duty.PAY:
            return _("earlier debt")
        return f"№ {self.record_id}" if self.duty in (Duty.APPLICATION, Duty.REQUEST) else ""

    @property
    def title(self) -> str:
        subject = self.subject
        return f"{self.duty.label}: {subject[0].lower()}{subject[1:]}" if subject else str(self.duty.label)

    def state(self, on: date) -> State:
        if self.is_done:
            return State.DONE
        if self.lapses_on < on:
            return State.LAPSED
        return State.OVERDUE if self.due_on < on else State.OPEN

    def is_outstanding(self, on: date) -> bool:
        return self.state(on) in (State.OPEN, State.OVERDUE)
