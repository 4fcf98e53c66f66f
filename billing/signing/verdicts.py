"""From an upload to its verdict, and from a good verdict to a signed document or a submitted application."""

import logging
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from billing.applications import files as application_files
from billing.applications import operations as applications
from billing.applications.models import Application, Signature
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.documents import files as document_files
from billing.lifecycle import signing
from billing.signing import checking, files, parties, queries
from billing.signing.models import Decision, Signer, Upload, Verdict
from billing.signing.problems import FOR_STAFF, Problem

logger = logging.getLogger(__name__)

State = Upload.State


class DecisionError(RefusedError):
    pass


def verify(upload_id: int, *, at: datetime) -> bool:
    """Give the upload its one verdict, and say whether this call did. Call it outside a transaction.

    Raises `DamagedFileError` if a stored file is lost; the upload then stays unchecked.
    """
    upload = queries.uploads().get(pk=upload_id)
    if upload.state != State.CHECKING:
        return False
    problem, detail, signers = _examine(upload)
    with transaction.atomic():
        lock(f"upload {upload_id}")
        if Verdict.objects.filter(upload=upload).exists():
            return False
        if problem is None:
            try:
                _take_effect(upload)
            except document_files.DamagedFileError:
                raise
            except RefusedError as error:
                problem, detail = Problem.OVERTAKEN, str(error)
        Verdict.objects.create(
            upload=upload,
            state=State.SIGNED if not problem else State.REVIEW if problem in FOR_STAFF else State.REFUSED,
            problem=problem or "",
            detail=detail,
            signers_json=[signer.model_dump(mode="json") for signer in signers],
            verifier=settings.SIGNATURE_VERIFIER,
            checked_at=at,
        )
    return True


def verify_or_log(upload_id: int, *, at: datetime) -> bool:
    """`verify`, but a failure leaves the upload for `verify_pending` and stops nothing else."""
    try:
        return verify(upload_id, at=at)
    except Exception:
        logger.exception("Cannot check uploaded signature %s", upload_id)
        return False


@transaction.atomic
def give_up(upload_id: int, *, at: datetime) -> None:
    """Refuse an upload whose check ran out of time, so that it is not tried again and again."""
    lock(f"upload {upload_id}")
    verdict: dict[str, Any] = {
        "state": State.REFUSED,
        "problem": Problem.UNSUPPORTED,
        "detail": _("Checking this file took too long."),
        "signers_json": [],
        "verifier": settings.SIGNATURE_VERIFIER,
        "checked_at": at,
    }
    Verdict.objects.get_or_create(upload_id=upload_id, defaults=verdict)


def verify_pending(*, at: datetime) -> int:
    """Check whatever no task has, and count it. Safe to repeat."""
    waiting = queries.uploads().filter(queries.IN_STATE[State.CHECKING]).values_list("pk", flat=True)
    return sum(verify_or_log(pk, at=at) for pk in list(waiting))


@transaction.atomic
def decide(upload: Upload, *, is_accepted: bool, reason: str, author: Any, at: datetime) -> Decision:
    """Accept or reject a sound signature that awaits staff. The consumer reads the reason."""
    lock(f"upload {upload.pk}")
    upload = queries.uploads().get(pk=upload.pk)
    if upload.state != State.REVIEW:
        raise DecisionError(_("This signature awaits no decision."))
    if not reason.strip():
        raise DecisionError(_("Give the reason for the decision."))
    if is_accepted:
        _take_effect(upload)
    return Decision.objects.create(
        upload=upload, is_accepted=is_accepted, reason=reason.strip(), author=author, decided_at=at
    )


def _examine(upload: Upload) -> tuple[Problem | None, str, list[Signer]]:
    party: parties.Party
    if document := upload.document:
        pdf, party = document_files.pdf(document), document.content.heading.consumer
    else:
        try:
            party = application = _unchanged_application(upload)
        except RefusedError as error:
            return Problem.OVERTAKEN, str(error), []
        pdf = application_files.read(application.pdf_path, upload.pdf_sha256)
    problem, detail, signers = checking.check(files.read(upload), pdf, at=upload.uploaded_at)
    if problem is None and document and upload.batch_id:
        problem = parties.supplier_problem(signers, document.content.heading.supplier.tax_id)
    elif problem is None:
        problem = parties.consumer_problem(signers, party)
    is_unanswered = not all(signer.is_revocation_checked for signer in signers)
    if problem is None and is_unanswered and settings.SIGNATURE_FETCH_REVOCATION:
        problem = Problem.NO_REVOCATION_ANSWER
    return problem, detail, signers


def _unchanged_application(upload: Upload) -> Application:
    found = Application.objects.filter(uploads=upload, pdf_sha256=upload.pdf_sha256).first()
    if found is None:
        raise RefusedError(_("The application has changed. Download its new PDF and sign that."))
    return found


def _take_effect(upload: Upload) -> None:
    """As of the upload, so that neither a queue nor staff's delay makes the consumer late."""
    if upload.document is None:
        applications.submit(
            _unchanged_application(upload),
            method=Signature.Method.QUALIFIED,
            pdf_sha256=upload.pdf_sha256,
            email=upload.email,
            ip_address=upload.ip_address,
            at=upload.uploaded_at,
        )
    elif upload.batch_id is None:
        signing.accept_verified(
            upload.document,
            author_id=upload.author_id,
            email=upload.email,
            role=upload.role,
            ip_address=upload.ip_address,
            sha256=upload.pdf_sha256,
            at=upload.uploaded_at,
        )
