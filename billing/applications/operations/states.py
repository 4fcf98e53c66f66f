"""What every operation on an application begins with. Call these inside a transaction."""

from django.utils.translation import gettext as _

from billing.applications import files
from billing.applications.models import Application
from billing.core.errors import RefusedError
from billing.core.locks import lock

Status = Application.Status
EDITABLE = (Status.DRAFT, Status.RETURNED)


class WrongStateError(RefusedError):
    pass


def hold(application: Application, *allowed: Status) -> None:
    """Lock the application, read it afresh, and raise `WrongStateError` unless its state is allowed."""
    lock(f"application {application.pk}")
    try:
        application.refresh_from_db()
    except Application.DoesNotExist:
        raise WrongStateError(_("This draft has been deleted.")) from None
    if application.status not in allowed:
        raise WrongStateError(
            _("This cannot be done while the application is in the state “%s”.")
            % application.get_status_display()
        )


def void_pdf(application: Application) -> None:
    """Forget the PDF and its codes, and save the application. A PDF that was signed stays stored."""
    if application.pdf_path and not application.signatures.filter(pdf_path=application.pdf_path).exists():
        files.discard(application.pdf_path)
    application.codes.update(is_void=True)
    application.pdf_path = application.pdf_sha256 = ""
    application.version = application.prepared_on = None
    application.revision += 1
    application.save()
