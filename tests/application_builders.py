"""Applications at each stage, made through the product's own operations."""

from datetime import date, time
from decimal import Decimal
from io import BytesIO

import pytest
from PIL import Image

from billing.applications import operations, queries, readiness
from billing.applications.operations import signing
from billing.contracts.models import Offer
from billing.contracts.operations import add_system_operators
from offers import joining_dates
from offers.hours import instant
from offers.terms import ConsumerKind
from portal.accounts import addresses
from portal.accounts.models import User
from tests import builders

MONDAY = date(2026, 3, 2)
NOON = instant(MONDAY, time(12))
IBAN = "UA983004650000026200000000001"
EIC = builders.eic(7001)


@pytest.fixture
def unset_pdfs(monkeypatch):
    """Typesetting is slow, and most tests need only some bytes to sign."""
    monkeypatch.setattr(signing, "render", lambda template, context: b"%PDF- unset")


def picture(kind="PNG"):
    data = BytesIO()
    Image.new("L", (8, 8)).save(data, kind)
    return data.getvalue()


def installation():
    builders.installation()
    add_system_operators({builders.DSO: "АТ «Мережі» (приклад)"})


def login(email="applicant@example.com", **fields):
    if user := User.objects.filter(email=email).first():
        return user
    user = User.objects.create_user(email, **fields)
    addresses.mark_verified(user)
    return user


def draft(offer="mek-household", *, user=None, on=MONDAY, site=(), **details):
    """A draft that is ready to sign, unless `site` or `details` spoil it."""
    installation()
    application = operations.start(Offer.objects.get(code=offer), applicant_id=(user or login()).pk, on=on)
    terms = queries.version_for(application, on=on).terms
    if ConsumerKind.COMPANY in terms.criteria.kinds:
        who = {
            "kind": "company",
            "tax_id": "99000011",
            "signer_name": "Підписант (приклад)",
            "signer_position": "Директор",
        }
    else:
        who = {"kind": "household", "tax_id": "3000000072"}
    usual = {
        "name": "Заявник (приклад)",
        "address": "вул. Прикладна, 1",
        "phone": "067 000 00 01",
        "starts_on": joining_dates.earliest_start(terms.lifecycle, signed_on=on, is_switching=False),
        "payout_iban": IBAN,
        "statements": list(terms.criteria.statements),
        "consents": True,
    }
    operations.save_details(application, **who | usual | details)
    usual_site = {
        "eic": EIC,
        "type": "Будинок",
        "address": "вул. Прикладна, 2",
        "dso": builders.DSO,
        "group": terms.criteria.group or "a",
        "contracted_kw": (terms.criteria.above_kw or 0) + Decimal(20),
        "installed_kw": Decimal(10),
    }
    operations.save_site(application, **usual_site | dict(site))
    for kind in readiness.required_attachments(application, terms):
        operations.attach(application, kind=kind, uploads=[("скан.png", picture())])
    return application


def code_for(application, at=NOON):
    operations.prepare_pdf(application, on=at.date())
    return operations.issue_code(
        application, pdf_sha256=application.pdf_sha256, email=application.applicant.email, at=at
    )


def sign(application, code=None, at=NOON):
    operations.sign_with_code(
        application, code=code or code_for(application, at), ip_address="192.0.2.7", at=at
    )
    return application


def submitted(*args, **kwargs):
    return sign(draft(*args, **kwargs))
