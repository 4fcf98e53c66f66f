"""`{% load paying %}`: the payment QR code, for paper and for pages."""

from django import template
from django.utils.safestring import SafeString, mark_safe

from billing.documents import payment_qr
from billing.documents.content import SupplierDetails

register = template.Library()


@register.simple_tag
def transfer_to(supplier: SupplierDetails, iban: str, amount: int, purpose: str) -> payment_qr.Transfer:
    return payment_qr.Transfer(supplier.name, supplier.tax_id, iban, amount, purpose)


@register.filter
def qr_code(transfer: payment_qr.Transfer) -> SafeString:
    # The drawing holds figures alone: none of the transfer's text.
    return mark_safe(payment_qr.svg(transfer.link))


@register.filter
def printed_qr_code(transfer: payment_qr.Transfer) -> SafeString:
    return mark_safe(payment_qr.svg_for_print(transfer.link))
