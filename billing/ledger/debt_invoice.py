"""One invoice for all that is unpaid, advances too. It posts nothing and moves no due date."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.core.errors import RefusedError
from billing.documents import operations as documents
from billing.documents.content import DebtInvoiceContent, MonthContent, Reference, UnpaidItem
from billing.documents.models import Document
from billing.documents.wording import vat_inside
from billing.ledger.allocation import Debt, Purpose
from billing.ledger.debts import supply_debts
from billing.market.queries import rates
from offers.pricing import RateKind

KIND = Document.Kind.DEBT_INVOICE


class DebtInvoiceError(RefusedError):
    pass


@transaction.atomic
def issue_debt_invoice(contract: Contract, *, on: date) -> Document:
    """A new document, or the last one if it says the same. Raises `DebtInvoiceError` with no debt."""
    lock_contracts([contract.pk])
    if not (unpaid := supply_debts(contract.pk).unpaid):
        raise DebtInvoiceError(_("There is no debt, so there is nothing to invoice."))
    heading = documents.heading(contract, on=on)
    content = DebtInvoiceContent(heading=heading, items=unpaid_items(unpaid, on=on))
    last = contract.documents.filter(kind=KIND).order_by("pk").last()
    if last and last.content == content:
        return last
    return documents.issue(KIND, contract, content, total=content.to_pay, on=on, by_consumer=True)


def unpaid_items(debts: Sequence[Debt], *, on: date) -> tuple[UnpaidItem, ...]:
    """With the VAT inside what is left of each, at its own invoice's rate. Raises `DebtInvoiceError`."""
    invoices = Document.objects.in_bulk([debt.document.pk for debt in debts if debt.document])
    read = (replace(debt, document=invoices[debt.document.pk]) if debt.document else debt for debt in debts)
    return tuple(_unpaid_item(debt, on) for debt in read)


def _unpaid_item(debt: Debt, on: date) -> UnpaidItem:
    invoice = debt.document
    return UnpaidItem(
        invoice=Reference.to(invoice) if invoice else None,
        month=debt.month.first_day if debt.month else None,
        for_distribution=debt.purpose is Purpose.DISTRIBUTION,
        is_advance=debt.purpose is Purpose.ADVANCE,
        due_on=debt.due_on,
        amount=debt.amount,
        left=debt.left,
        vat=vat_inside(debt.left, _vat_percent(invoice, on)),
    )


def _vat_percent(invoice: Document | None, on: date) -> Decimal:
    if invoice and isinstance(invoice.content, MonthContent):
        return invoice.content.vat_percent
    rate = rates().filter(kind=RateKind.VAT, starts_on__lte=on).order_by("starts_on").last()
    if rate is None:
        raise DebtInvoiceError(_("The VAT rate is not entered. Please contact the supplier."))
    return rate.value
