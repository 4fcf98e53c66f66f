"""From a complete draft to a signed application."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.utils.crypto import constant_time_compare, get_random_string, salted_hmac
from django.utils.translation import gettext as _

from billing.applications import files, queries, readiness
from billing.applications.models import Application, Event, Signature, SigningCode
from billing.applications.operations.states import EDITABLE, Status, hold, void_pdf
from billing.contracts.criteria import STATEMENTS
from billing.contracts.queries import supplier
from billing.core import codes
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.documents.rendering import render
from billing.market.queries import calendar
from offers import joining_dates
from offers.hours import HOUR, local_date

CODE_MINUTES = 10
MOST_ATTEMPTS = 5
MOST_CODES_AN_HOUR = 5


class NotReadyError(RefusedError):
    """The message has a line for each thing that is missing or against the offer."""


class StalePdfError(RefusedError):
    def __init__(self) -> None:
        super().__init__(
            _("The application or the offer has changed. Read the new PDF and ask for a new code.")
        )


class QualifiedSignatureRequiredError(RefusedError):
    pass


class CodeError(RefusedError):
    pass


def prepare_pdf(application: Application, *, on: date) -> None:
    """Render and store the PDF to sign, unless that day's still stands. Call it outside a transaction."""
    application.refresh_from_db()
    _require_ready(application, on)
    version, revision = queries.version_for(application, on=on), application.revision
    if (application.version, application.prepared_on) == (version, on):
        return
    operators = queries.operators(version.terms)
    context = {
        "application": application,
        "version": version,
        "terms": version.terms,
        "on": on,
        "supplier": supplier(),
        "sites": [(site, operators.get(site.dso, "")) for site in application.sites.all()],
        "statements": [STATEMENTS[each] for each in version.terms.criteria.statements],
        "files": queries.attached(application),
    }
    data = render("documents/application.html", context)
    with transaction.atomic():
        hold(application, *EDITABLE)
        if (application.version, application.prepared_on) == (version, on):
            return
        if application.revision != revision:
            raise StalePdfError
        void_pdf(application)
        application.pdf_path, application.pdf_sha256 = files.store(application.pk, data)
        application.version, application.prepared_on = version, on
        application.save()


@transaction.atomic
def issue_code(application: Application, *, pdf_sha256: str, email: str, at: datetime) -> str:
    """A code for the PDF that the applicant was shown, in place of any earlier one.

    The caller has verified that `email` is the applicant's, and sends the code there.
    """
    _require_code_allowed()
    lock(f"applicant {application.applicant_id}")
    _hold_for_signing(application, pdf_sha256, local_date(at))
    recent = SigningCode.objects.filter(user=application.applicant_id, sent_at__gt=at - HOUR)
    if recent.count() >= MOST_CODES_AN_HOUR:
        raise CodeError(_("We send at most %d codes an hour. Try again later.") % MOST_CODES_AN_HOUR)
    code = get_random_string(6, "0123456789")
    application.codes.update(is_void=True)
    application.codes.create(
        user_id=application.applicant_id, email=email, digest=_digest(application, code), sent_at=at
    )
    return code


def live_code(application: Application, *, at: datetime) -> SigningCode | None:
    """The code that could sign now, if there is one."""
    return application.codes.filter(
        is_void=False, attempts__lt=MOST_ATTEMPTS, sent_at__gt=at - timedelta(minutes=CODE_MINUTES)
    ).first()


def sign_with_code(application: Application, *, code: str, ip_address: str | None, at: datetime) -> None:
    """Submit the application, or raise `CodeError`. Call it outside a transaction: a wrong try must count."""
    _require_code_allowed()
    with transaction.atomic():
        hold(application, *EDITABLE)
        if (sent := live_code(application, at=at)) is None:
            raise CodeError(_("This code no longer works. Ask for a new one."))
        if constant_time_compare(sent.digest, _digest(application, codes.compact(code))):
            submit(
                application,
                method=Signature.Method.CODE,
                pdf_sha256=application.pdf_sha256,
                email=sent.email,
                ip_address=ip_address,
                at=at,
            )
            return
        sent.attempts += 1
        sent.save()
    if sent.attempts == MOST_ATTEMPTS:
        raise CodeError(_("Too many wrong tries. Ask for a new code."))
    raise CodeError(_("The code is wrong. Tries left: %d.") % (MOST_ATTEMPTS - sent.attempts))


@transaction.atomic
def submit(
    application: Application,
    *,
    method: Signature.Method,
    pdf_sha256: str,
    email: str,
    ip_address: str | None,
    at: datetime,
) -> Signature:
    """Keep the evidence of a signature that the caller has verified, and put the application before staff.

    Every rule of the offer is checked here, as of the day of signing.
    """
    if method == Signature.Method.CODE:
        _require_code_allowed()
    on = local_date(at)
    _hold_for_signing(application, pdf_sha256, on)
    version = queries.version_for(application, on=on)
    application.codes.update(is_void=True)
    application.status, application.submitted_on = Status.SUBMITTED, on
    application.answer_by = joining_dates.answer_by(version.terms.lifecycle, calendar(), signed_on=on)
    application.save()
    application.events.create(kind=Event.Kind.SUBMITTED, happened_on=on, author_id=application.applicant_id)
    return application.signatures.create(
        method=method,
        signer_id=application.applicant_id,
        email=email,
        signed_at=at,
        ip_address=ip_address,
        version=version,
        pdf_path=application.pdf_path,
        pdf_sha256=pdf_sha256,
    )


def _hold_for_signing(application: Application, pdf_sha256: str, on: date) -> None:
    hold(application, *EDITABLE)
    _require_ready(application, on)
    if (application.pdf_sha256, application.version) != (pdf_sha256, queries.version_for(application, on=on)):
        raise StalePdfError
    files.read(application.pdf_path, pdf_sha256)


def _require_ready(application: Application, on: date) -> None:
    if found := readiness.problems(application, on=on):
        raise NotReadyError("\n".join(problem.text for problem in found))


def _require_code_allowed() -> None:
    if supplier().requires_qualified_signature:
        raise QualifiedSignatureRequiredError(_("This application needs a qualified electronic signature."))


def _digest(application: Application, code: str) -> str:
    signed = f"{application.pk}:{application.pdf_sha256}:{application.version_id}:{code}"
    return salted_hmac("application signing code", signed, algorithm="sha256").hexdigest()
