"""The last step: reading the PDF, and signing it by a code or with a qualified signature."""

from functools import partial

from allauth.account.adapter import get_adapter
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.applications import files, operations, queries, readiness
from billing.applications.models import Application
from billing.applications.operations.signing import CODE_MINUTES, CodeError, live_code
from billing.applications.readiness import Step
from billing.core.errors import RefusedError
from billing.signing import bundles, uploading
from billing.signing.queries import last_upload
from portal import signing_steps
from portal.accounts import quotas
from portal.accounts.addresses import verified_emails
from portal.joining.access import applicant_only
from portal.joining.steps import show
from portal.limits import costly


@applicant_only(editable=True)
@costly
def review(request: HttpRequest, application: Application) -> HttpResponse:
    now, today, refusal = timezone.now(), timezone.localdate(), ""
    if request.method == "POST":
        try:
            if "code" not in request.POST:
                send_code(application, pdf_sha256=request.POST.get("pdf", ""))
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
        uploading.prepare_pdf(application, on=today)
    context = {
        "problems": [(f"joining:{problem.step}", problem.text) for problem in problems],
        "refusal": refusal,
        "sent": live_code(application, at=now),
        "minutes": CODE_MINUTES,
        "last_upload": last_upload(application),
        "files": queries.attached(application),
    }
    return show(request, application, Step.REVIEW, "review", **context)


@applicant_only(editable=True)
@costly
def qualified(request: HttpRequest, application: Application) -> HttpResponse:
    if request.method == "POST":
        store = partial(uploading.upload_for_application, application)
        return signing_steps.receive(request, quotas.counted(application.applicant_id, store))
    if readiness.problems(application, on=timezone.localdate()):
        return redirect("joining:review", application.pk)
    uploading.prepare_pdf(application, on=timezone.localdate())
    last = last_upload(application)
    return signing_steps.page(request, "signatures/application.html", last, application=application)


@applicant_only(editable=True)
@require_POST
def demo_signature(request: HttpRequest, application: Application) -> HttpResponseBase:
    def pdf() -> bytes:
        uploading.prepare_pdf(application, on=timezone.localdate())
        return files.read(application.pdf_path, application.pdf_sha256)

    return signing_steps.demo_signature(request, pdf, application, f"application-{application.pk}.pdf")


@applicant_only()
def bundle(request: HttpRequest, application: Application, signature_id: int) -> HttpResponseBase:
    signature = get_object_or_404(application.signatures, pk=signature_id)
    return signing_steps.attachment(*bundles.of_application(application, signature))


def send_code(application: Application, *, pdf_sha256: str) -> None:
    email = application.applicant.email
    if email not in verified_emails(application.applicant):
        raise CodeError(_("Confirm your e-mail address before signing."))
    code = operations.issue_code(application, pdf_sha256=pdf_sha256, email=email, at=timezone.now())
    context = {"code": code, "number": application.pk, "minutes": CODE_MINUTES}
    get_adapter().send_mail("account/email/signing_code", email, context)
