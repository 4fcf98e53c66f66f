"""One signed application, waiting for staff to answer it."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from io import BytesIO

from PIL import Image

from billing.applications import operations, queries, readiness
from billing.applications.models import Application, Signature
from billing.applications.operations.signing import NotReadyError
from billing.contracts.models import Offer, Supplier
from billing.documents.rendering import RendererMissingError
from offers.hours import Month, instant
from offers.terms import ConsumerKind, Group
from portal.accounts import addresses
from portal.accounts.models import User
from portal.demo import cast

_NUMBER = 80
_EMAIL = "applicant@example.com"
_NAME = f"Споживач {_NUMBER} (приклад)"
_ADDRESS = f"м. Прикладне, вул. Сонячна, {_NUMBER}0"
#: Silence does not accept it, so the application waits for a visitor.
_OFFER = "mek-household"


def generate(*, today: date) -> None:
    """Adds nothing once the application has been signed, or while a visitor's settings would refuse it."""
    offer = Offer.objects.filter(code=_OFFER, is_open=True).first()
    if (
        offer is None
        or Signature.objects.filter(email=_EMAIL).exists()
        or Supplier.objects.filter(requires_qualified_signature=True).exists()
    ):
        return
    user = User.objects.filter(email=_EMAIL).first() or User.objects.create_user(_EMAIL, name=_NAME)
    addresses.mark_verified(user)
    application = operations.start(offer, applicant_id=user.pk, on=today)
    _fill(application, today)
    # With no Pango there is no PDF to sign, and the rest of the demo still works.
    with suppress(RendererMissingError, NotReadyError):
        operations.prepare_pdf(application, on=today)
        operations.submit(
            application,
            method=Signature.Method.CODE,
            pdf_sha256=application.pdf_sha256,
            email=_EMAIL,
            ip_address="192.0.2.1",
            at=instant(today),
        )


def _fill(application: Application, today: date) -> None:
    terms = queries.version_for(application, on=today).terms
    operations.save_details(
        application,
        kind=ConsumerKind.HOUSEHOLD,
        name=_NAME,
        tax_id=cast.rnokpp(_NUMBER),
        address=_ADDRESS,
        phone=f"+3806700000{_NUMBER}",
        starts_on=(Month.of(today) + 1).first_day,
        payout_iban=cast.iban(_NUMBER, ledger_account="2620"),
        statements=list(terms.criteria.statements),
        consents=True,
    )
    if not application.sites.exists():
        operations.save_site(
            application,
            eic=cast.Point(_NUMBER * 10, "home", contracted_kw=20, monthly_kwh=0).eic,
            type="Житловий будинок",
            address=_ADDRESS,
            dso=cast.OPERATOR_CODE,
            group=Group.A,
            contracted_kw=Decimal(20),
            installed_kw=Decimal(10),
        )
    scan = BytesIO()
    Image.new("L", (210, 297), "white").save(scan, "PNG")
    for kind in readiness.required_attachments(application, terms):
        if not application.files.filter(kind=kind).exists():
            operations.attach(
                application, kind=kind, uploads=[("порожній аркуш (приклад).png", scan.getvalue())]
            )
