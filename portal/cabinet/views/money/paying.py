from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from billing.charges.accrual import accrued
from billing.contracts import access
from billing.contracts import queries as contracts
from billing.contracts.models import Contract, Membership
from billing.core.errors import RefusedError
from billing.documents import wording
from billing.documents.models import Document
from billing.documents.payment_qr import Transfer
from billing.ledger import warnings
from billing.ledger.allocation import Debt
from billing.ledger.debt_invoice import unpaid_items
from billing.ledger.debts import charge_debts, supply_debts
from billing.payouts.queries import payouts
from offers.pricing.results import MissingFigureError
from portal.cabinet.guard import member_required

RECENT_PAYOUTS = 12


class Bill(NamedTuple):
    """What is left to pay into one of the supplier's accounts."""

    title: str
    note: str
    transfer: Transfer
    #: The invoice that the transfer is for, if it is for just one.
    only: Document | None
    debts: list[Debt]

    @property
    def typed_amount(self) -> str:
        return wording.typed_sum(self.transfer.amount)


@member_required()
@require_safe
def page(request: HttpRequest, membership: Membership) -> HttpResponse:
    """`?invoice=NUMBER` offers to pay that invoice alone."""
    contract, today = membership.contract, timezone.localdate()
    prefetch_related_objects([contract], "offers")
    supply, charges = supply_debts(contract.pk), charge_debts(contract.pk)
    context: dict[str, Any] = {
        "contract": contract,
        "today": today,
        "warning": warnings.in_force(contract.pk, on=today),
        "credit": supply.credit,
        "payouts": payouts(contract)[:RECENT_PAYOUTS],
        "may_ask": access.allows(membership, access.Role.ACCOUNTANT),
        "accrued": None,
    }
    try:
        context["bills"] = _bills(contract, supply.unpaid, charges.unpaid, request.GET.get("invoice"), today)
    except RefusedError as error:
        context["problem"] = str(error)
    with suppress(MissingFigureError):
        late = accrued(contract, on=today)
        context |= {"accrued": late, "accrued_total": sum(each.added.total for each in late)}
    return render(request, "cabinet/money/paying.html", context)


def _bills(
    contract: Contract, supply: list[Debt], charges: list[Debt], number: str | None, today: date
) -> list[Bill]:
    """The one with the invoice asked for comes first."""
    supplier, bills = contracts.supplier(), []
    payee = supplier.name, supplier.tax_id
    if supply:
        chosen, only = _chosen(supply, number)
        items = unpaid_items(chosen, on=today)
        purpose = wording.unpaid_purpose(items, only.number if only else None, contract.account)
        transfer = Transfer(*payee, supplier.energy_iban, sum(debt.left for debt in chosen), purpose)
        note = _("A payment shows here once the bank has reported it.")
        bills.append(Bill(_("Electricity account"), note, transfer, only, supply))
    if charges:
        chosen, only = _chosen(charges, number)
        purpose = wording.charges_purpose(only, contract.account)
        transfer = Transfer(*payee, supplier.current_iban, sum(debt.left for debt in chosen), purpose)
        note = _("Pay separately: this IBAN is not the one for electricity.")
        bills.append(Bill(_("Late charges and fines"), note, transfer, only, charges))
    return sorted(bills, key=lambda bill: not (bill.only and bill.only.number == number))


def _chosen(debts: list[Debt], number: str | None) -> tuple[list[Debt], Document | None]:
    chosen = [debt for debt in debts if debt.document and debt.document.number == number] or debts
    invoices = {debt.document for debt in chosen}
    return chosen, invoices.pop() if len(invoices) == 1 else None
