from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Contract, Membership
from billing.core import formats
from billing.core.errors import RefusedError
from billing.ledger.debts import charge_debts, supply_debts
from billing.ledger.reconciliation import issue_reconciliation
from billing.ledger.statement import Line, Section, Statement, statement, uses
from billing.tables.writing import Cell, Sheet, write_xlsx
from offers.hours import Month
from offers.units import hryvnias
from portal.cabinet.downloads import attachment
from portal.cabinet.guard import member_required
from portal.days import DayField

_DATE = forms.DateInput({"type": "date"}, format="%Y-%m-%d")


class PeriodForm(forms.Form):
    first_day = DayField(label=_("First day of the period"), widget=_DATE)
    last_day = DayField(label=_("Last day of the period"), widget=_DATE)

    def __init__(self, data: QueryDict) -> None:
        """A day that is not given is that of the last twelve months."""
        today = timezone.localdate()
        super().__init__({"first_day": (Month.of(today) - 11).first_day, "last_day": today, **data.dict()})

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["last_day"] < self.cleaned_data["first_day"]:
            self.add_error("last_day", _("The last day cannot be before the first."))


class Shown(NamedTuple):
    title: str
    section: Section
    #: Each line, with what its money has paid.
    rows: list[tuple[Line, list[str]]]


def _shown(contract: Contract, books: Statement) -> list[Shown]:
    sections = [(gettext("Electricity account"), books.supply, supply_debts)]
    if not books.charges.is_empty:
        sections.append((gettext("Late charges and fines"), books.charges, charge_debts))
    shown = []
    for title, section, debts_of in sections:
        paid = {
            source: [
                f"{invoice or gettext('debt with no invoice')}: {formats.money(amount)}"
                for invoice, amount in invoices.items()
            ]
            for source, invoices in uses(debts_of(contract.pk).debts).items()
        }
        shown.append(Shown(title, section, [(line, paid.get(line.posting.pk, [])) for line in section.lines]))
    return shown


def _usual_periods(today: date) -> list[tuple[str, date, date]]:
    month, year = Month.of(today) - 1, today.year
    return [
        (formats.month_name(month), month.first_day, month.last_day),
        (str(year), date(year, 1, 1), today),
        (str(year - 1), date(year - 1, 1, 1), date(year - 1, 12, 31)),
    ]


def _page(request: HttpRequest, membership: Membership, form: PeriodForm) -> HttpResponse:
    contract = membership.contract
    context: dict[str, Any] = {
        "contract": contract,
        "form": form,
        "periods": _usual_periods(timezone.localdate()),
        "may_reconcile": access.allows(membership, Role.ACCOUNTANT),
    }
    if form.is_valid():
        books = statement(contract.pk, **form.cleaned_data)
        context |= {"books": books, "sections": _shown(contract, books)}
    return render(request, "cabinet/money/statement.html", context)


@member_required()
@require_safe
def page(request: HttpRequest, membership: Membership) -> HttpResponse:
    return _page(request, membership, PeriodForm(request.GET))


@member_required()
@require_safe
def workbook(request: HttpRequest, membership: Membership) -> HttpResponseBase:
    if not (form := PeriodForm(request.GET)).is_valid():
        return _page(request, membership, form)
    books = statement(membership.contract.pk, **form.cleaned_data)
    data = write_xlsx({each.title: _sheet(books, each) for each in _shown(membership.contract, books)})
    name = f"statement-{books.first_day}-{books.last_day}.xlsx"
    return attachment(name, data)


def _sheet(books: Statement, shown: Shown) -> Sheet:
    section = shown.section
    header = [_("Date"), _("Operation"), _("Document"), _("Debit, UAH"), _("Credit, UAH")]
    header += [_("Running balance, UAH"), _("Set off or set aside, UAH"), _("It paid")]
    lines: list[list[Cell]] = [
        [
            *(line.posting.posted_on, line.title, line.document.number if line.document else None),
            *(hryvnias(amount) if amount else None for amount in (line.debit, line.credit)),
            *(hryvnias(line.balance), hryvnias(line.moved) if line.moved else None, "; ".join(paid)),
        ]
        for line, paid in shown.rows
    ]
    totals = map(hryvnias, (section.debit, section.credit, section.closing))
    return list(map(str, header)), [
        [books.first_day, gettext("Balance at the start"), None, None, None, hryvnias(section.opening)],
        *lines,
        [books.last_day, gettext("Turnover and balance at the end"), None, *totals],
    ]


@member_required(Role.ACCOUNTANT)
@require_POST
def reconciliation(request: HttpRequest, membership: Membership) -> HttpResponse:
    contract = membership.contract
    if not (form := PeriodForm(request.POST)).is_valid():
        return _page(request, membership, form)
    try:
        act = issue_reconciliation(contract, **form.cleaned_data, on=timezone.localdate(), by_consumer=True)
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect(reverse("cabinet:statement", args=[contract.account], query=form.cleaned_data))
    return redirect("cabinet:document_page", contract.account, act.pk)
