"""A contract's documents as its pages show them: with their states, narrowed by a filter."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.db.models import Exists, OuterRef
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.models import Contract
from billing.core import formats
from billing.documents.models import Answer, Document
from billing.ledger import warnings
from billing.ledger.allocation import Debt
from billing.ledger.debts import charge_debts, supply_debts
from billing.lifecycle import receipts, signing
from billing.lifecycle.signing import State
from offers.hours import Month
from portal.cabinet import queries

Kind = Document.Kind


class Mark(NamedTuple):
    #: Its value in the filter.
    code: str
    label: StrOrPromise
    tone: str


TO_SIGN = Mark("to_sign", _("Awaits signing"), "info")
UNPAID = Mark("unpaid", _("Not paid"), "warning")
OVERDUE = Mark("overdue", _("Payment overdue"), "error")
PAID = Mark("paid", _("Paid in full"), "success")
REPLACED = Mark("replaced", _("Replaced: do not pay"), "neutral")
WITHDRAWN = Mark("withdrawn", _("No longer in force"), "neutral")
IN_FORCE = Mark("in_force", _("Warning in force"), "error")
ANSWERED: dict[str, Mark] = {
    outcome: Mark(outcome.value, outcome.label, tone)
    for outcome, tone in zip(Answer.Outcome, ("success", "error", "neutral"), strict=True)
}


@dataclass(frozen=True)
class Row:
    document: Document
    signing: State
    #: What it charged. Empty for an act, and for an invoice that only repeats others.
    debts: list[Debt]
    on: date
    #: For a fine or a warning, whether it still stands. `None` for the rest, and for a withdrawal itself.
    stands: bool | None = None

    @property
    def is_replaced(self) -> bool:
        """An advance invoice, by the month's final invoice or by a new advance invoice."""
        return any(debt.replaced_on for debt in self.debts)

    @property
    def month(self) -> Month:
        """Of supply or, where there is none, of issue."""
        return self.document.month or Month.of(self.document.issued_on)

    @property
    def left(self) -> int:
        return sum(debt.left for debt in self.debts)

    @property
    def paid(self) -> int:
        return sum(debt.paid for debt in self.debts)

    @property
    def lowered(self) -> int:
        """What later corrections have taken off it."""
        return 0 if self.is_replaced else self.document.total - self.paid - self.left

    @property
    def due_on(self) -> date | None:
        return min((debt.due_on for debt in self.debts), default=None)

    @property
    def marks(self) -> list[Mark]:
        marks = []
        if self.stands is False:
            marks.append(WITHDRAWN)
        elif self.document.kind == Kind.WARNING and self.stands:
            marks.append(IN_FORCE)
        elif self.is_replaced and self.paid < self.document.total:
            marks.append(REPLACED)
        elif due_on := self.due_on:
            marks.append(PAID if not self.left else OVERDUE if due_on < self.on else UNPAID)
        if answer := self.signing.answer:
            marks.append(ANSWERED[answer.outcome])
        elif self.signing.is_awaited:
            marks.append(TO_SIGN)
        return marks

    def is_in(self, state: str) -> bool:
        return bool(self.left) if state == UNPAID.code else any(mark.code == state for mark in self.marks)


class Listing(NamedTuple):
    #: Latest month first.
    rows: list[Row]
    to_pay: int


def listing(contract: Contract, *, on: date, **only: Any) -> Listing:
    """`only` narrows the documents, as in `filter`."""
    rules, owed = receipts.Rules(), supply_debts(contract.pk)
    later = Exists(Document.objects.filter(corrects=OuterRef("pk")))
    documents = list(receipts.with_evidence(queries.documents(contract).filter(**only).annotate(later=later)))
    kinds = {document.kind for document in documents}
    charges = charge_debts(contract.pk).debts if kinds & {Kind.LATE_CHARGES, Kind.FINE} else []
    warning = warnings.in_force(contract.pk, on=on) if Kind.WARNING in kinds else None
    charged: dict[int, list[Debt]] = {}
    for debt in (*owed.debts, *charges):
        if debt.document and debt.document.total and not debt.document.is_act:
            charged.setdefault(debt.document.pk, []).append(debt)
    rows = [
        Row(each, signing.state(each, rules, on=on), charged.get(each.pk, []), on, _stands(each, warning))
        for each in documents
    ]
    return Listing(sorted(rows, key=lambda row: row.month, reverse=True), owed.to_pay)


def _stands(document: Any, warning: Document | None) -> bool | None:
    if document.corrects_id or document.kind not in (Kind.FINE, Kind.WARNING):
        return None
    return document == warning if document.kind == Kind.WARNING else not document.later


class Event(NamedTuple):
    on: date
    what: StrOrPromise
    detail: str = ""


def history(row: Row) -> list[Event]:
    """Oldest first. Staff's names and notes are not for the consumer."""
    document, state = row.document, row.signing
    events = [Event(document.issued_on, _("Document issued"))]
    events += [Event(each.received_on, each.get_way_display()) for each in document.receipts.all()]
    if len(events) == 1 and state.received_on and state.received_on != document.issued_on:
        events.append(Event(state.received_on, _("Deemed received")))
    if answer := state.answer:
        events.append(Event(answer.answered_on, answer.get_outcome_display(), answer.email))
    events += [
        Event(each.on, _("Counted towards this invoice"), f"{formats.money(each.amount)} {_('UAH')}")
        for debt in row.debts
        for each in debt.repayments
    ]
    events += [
        Event(each.issued_on, _("Corrected by a later document"), each.number)
        for each in document.corrections.defer("content_json").order_by("pk")
    ]
    events += [Event(debt.replaced_on, REPLACED.label) for debt in row.debts if debt.replaced_on]
    return sorted(events, key=lambda event: event.on)


class Filter(forms.Form):
    """Offers only the kinds, years and months that the contract has."""

    kind = forms.ChoiceField(label=_("Kind of document"), required=False)
    period = forms.ChoiceField(label=_("Year or month"), required=False)
    state = forms.ChoiceField(label=_("State of the document"), required=False)

    def __init__(self, data: Any, rows: list[Row]) -> None:
        super().__init__(data)
        self.rows = rows
        kinds = {row.document.kind for row in rows}
        periods: dict[str, str] = {}
        for row in rows:
            periods[str(row.month.year)] = _("All of %(year)s") % {"year": row.month.year}
            periods[str(row.month)] = capfirst(formats.month_name(row.month))
        marks = [TO_SIGN, *ANSWERED.values(), UNPAID, OVERDUE, PAID]
        self._offer("kind", [choice for choice in Document.Kind.choices if choice[0] in kinds])
        self._offer("period", periods.items())
        self._offer("state", [(mark.code, mark.label) for mark in marks])

    def _offer(self, name: str, choices: Iterable[tuple[str, Any]]) -> None:
        field: Any = self.fields[name]
        field.choices = [("", _("No filter")), *choices]

    def chosen(self) -> list[Row]:
        """Nothing, if the filter asks for what the contract does not have."""
        if not self.is_valid():
            return []
        tests: dict[str, Callable[[Row, str], bool]] = {
            "kind": lambda row, kind: row.document.kind == kind,
            "period": lambda row, period: str(row.month).startswith(period),
            "state": Row.is_in,
        }
        asked = [(tests[name], value) for name, value in self.cleaned_data.items() if value]
        return [row for row in self.rows if all(test(row, value) for test, value in asked)]
