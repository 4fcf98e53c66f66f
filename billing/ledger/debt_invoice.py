"""One invoice for all that is unpaid. It posts nothing and moves no due date."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.core.errors import RefusedError
from billing.documents.content import DebtInvoiceContent, MonthContent, Reference, UnpaidItem
from billing.documents.headings import Headings
from billing.documents.models import Document
from billing.documents.numbering import Numbers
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
    if (version := OfferBook().contract_version(contract, on)) is None:
        raise DebtInvoiceError(_("The contract has no offer in force. Please contact the supplier."))
    content = DebtInvoiceContent(
        heading=Headings().of(contract, version, (), on=on), items=tuple(_item(debt, on) for debt in unpaid)
    )
    last = contract.documents.filter(kind=KIND).order_by("pk").last()
    if last and last.content == content:
        return last
    with Numbers() as numbers:
        return Document.objects.create(
            number=numbers.take(KIND, on),
            kind=KIND,
            contract=contract,
            issued_on=on,
            total=content.to_pay,
            content_json=content.model_dump_json(),
        )


def _item(debt: Debt, on: date) -> UnpaidItem:
    invoice = debt.document
    return UnpaidItem(
        invoice=Reference.to(invoice) if invoice else None,
        month=debt.month.first_day if debt.month else None,
        for_distribution=debt.purpose is Purpose.DISTRIBUTION,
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
