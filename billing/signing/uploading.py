"""Taking a consumer's file. The caller then has it checked: see `verdicts`."""

from datetime import date, datetime
from hashlib import sha256
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.applications import files as application_files
from billing.applications import operations as applications
from billing.applications.models import Application
from billing.applications.operations.states import EDITABLE, hold
from billing.contracts.models import Membership
from billing.core.locks import lock
from billing.documents import files as document_files
from billing.documents.models import Document
from billing.lifecycle import receipts, signing
from billing.signing import files, queries
from billing.signing.files import UploadError
from billing.signing.models import Upload
from offers.hours import HOUR, local_date

MOST_AN_HOUR = 60


def upload_for_document(
    document: Document, *, name: str, data: bytes, member: Membership, ip_address: str, at: datetime
) -> Upload:
    """Raises `UploadError`, `AnswerError` or as `files.pdf` does. Call it outside a transaction."""
    signing.require_signer(document, member)
    if not queries.takes_signature(document, on=local_date(at)):
        raise UploadError(_("This document needs no signature."))
    digest = sha256(document_files.pdf(document)).hexdigest()
    with transaction.atomic():
        receipts.note_opening([document], member=member, on=local_date(at))
        evidence = {"pdf_sha256": digest, "role": member.role, "ip_address": ip_address}
        return _store(name, data, member.user, at, document=document, **evidence)


def prepare_pdf(application: Application, *, on: date) -> None:
    """That day's PDF to sign, unless a signature of an earlier one is still being judged."""
    if not queries.is_pdf_in_use(application):
        applications.prepare_pdf(application, on=on)


@transaction.atomic
def upload_for_application(
    application: Application, *, name: str, data: bytes, ip_address: str, at: datetime
) -> Upload:
    hold(application, *EDITABLE)
    if not application.pdf_sha256:
        raise UploadError(_("The application has changed. Download its new PDF and sign that."))
    evidence = {"pdf_sha256": application.pdf_sha256, "ip_address": ip_address}
    return _store(name, data, application.applicant, at, application=application, **evidence)


@transaction.atomic
def delete_draft(application: Application) -> None:
    """Delete an application that was never signed. Uploaded files go too, as they may enclose its PDF."""
    paths = list(application.uploads.values_list("path", flat=True))
    applications.delete_draft(application)
    for path in paths:
        application_files.discard(path)


def _store(name: str, data: bytes, author: Any, at: datetime, **fields: Any) -> Upload:
    files.require_fit(data)
    lock(f"uploads of {author.pk}")
    if Upload.objects.filter(author=author, batch=None, uploaded_at__gt=at - HOUR).count() >= MOST_AN_HOUR:
        raise UploadError(_("We take at most %d signatures an hour. Try again later.") % MOST_AN_HOUR)
    return Upload.objects.create(
        author=author, email=author.email, uploaded_at=at, **files.store(name, data), **fields
    )
