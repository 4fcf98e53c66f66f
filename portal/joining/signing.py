"""The last step: reading the PDF, and signing it by a code."""

from allauth.account.adapter import get_adapter
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.applications import operations, queries, readiness
from billing.applications.models import Application
from billing.applications.operations.signing import CODE_MINUTES, CodeError, live_code
from billing.applications.readiness import Step
from billing.core.errors import RefusedError
from portal.accounts.addresses import verified_emails
from portal.joining.access import applicant_only
from portal.joining.steps import show


@applicant_only(editable=True)
def review(request: HttpRequest, application: Application) -> HttpResponse:
    now, today, refusal = timezone.now(), timezone.localdate(), ""
    if request.method == "POST":
        try:
            if "code" not in request.POST:
                _send_code(request, application)
                return redirect("joining:review", application.pk)
            address = get_adapter(request).get_client_ip(request)
            operations.sign_with_code(application, code=request.POST["code"], ip_address=address, at=now)
        except RefusedError as error:
            refusal = str(error)
        else:
            messages.success(request, _("Your application is signed and sent to us."))
            return redirect("joining:detail", application.pk)
    problems = readiness.problems(application, on=today)
    if not problems:
        operations.prepare_pdf(application, on=today)
    context = {
        "problems": [(f"joining:{problem.step}", problem.text) for problem in problems],
        "refusal": refusal,
        "sent": live_code(application, at=now),
        "minutes": CODE_MINUTES,
        "files": queries.attached(application),
    }
    return show(request, application, Step.REVIEW, "review", **context)


def _send_code(request: HttpRequest, application: Application) -> None:
    email = application.applicant.email
    if email not in verified_emails(application.applicant):
        raise CodeError(_("Confirm your e-mail address before signing."))
    code = operations.issue_code(
        application, pdf_sha256=request.POST.get("pdf", ""), email=email, at=timezone.now()
    )
    context = {"code": code, "number": application.pk, "minutes": CODE_MINUTES}
    get_adapter(request).send_mail("account/email/signing_code", email, context)
