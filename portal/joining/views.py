"""A login's applications: starting one, following it and giving it up."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.applications import identifiers, operations, queries, readiness
from billing.applications.models import ATTACHMENTS, Application
from billing.contracts.models import Offer
from billing.core.codes import InvalidCodeError
from billing.signing import queries as signing
from billing.signing import uploading
from portal.joining.access import applicant_only, download
from portal.joining.steps import LABELS, terms_of


@login_required
def application_list(request: HttpRequest) -> HttpResponse:
    own = Application.objects.filter(applicant=request.user.pk).select_related("offer", "version")
    rows = [(application, terms_of(application)) for application in own.order_by("-pk")]
    return render(request, "joining/list.html", {"rows": rows})


@login_required
def start(request: HttpRequest, code: str) -> HttpResponse:
    offer, today = get_object_or_404(Offer, code=code), timezone.localdate()
    try:
        if request.method == "POST":
            application = operations.start(offer, applicant_id=cast(int, request.user.pk), on=today)
            return redirect("joining:applicant", application.pk)
        terms = queries.open_version(offer, on=today).terms
    except queries.ClosedOfferError as error:
        messages.error(request, str(error))
        return redirect("joining:list")
    papers = readiness.required_attachments(Application(kind=terms.criteria.kinds[0]), terms)
    return render(
        request, "joining/start.html", {"terms": terms, "papers": [ATTACHMENTS[each] for each in papers]}
    )


@applicant_only()
def detail(request: HttpRequest, application: Application) -> HttpResponse:
    context = {
        "application": application,
        "terms": terms_of(application),
        "files": queries.attached(application),
        "events": list(application.events.all()),
        "last_upload": signing.last_upload(application),
    }
    if (signed := application.signatures.last()) and signed.method == signed.Method.QUALIFIED:
        own = signing.signatures(application).filter(pdf_sha256=signed.pdf_sha256)
        context |= {"qualified": signed, "signatures": own}
    if application.is_editable:
        open_steps = {each.step for each in readiness.problems(application, on=timezone.localdate())}
        open_steps.add(readiness.Step.REVIEW)
        context["progress"] = [
            (f"joining:{step}", label, step not in open_steps) for step, label in LABELS.items()
        ]
        context["resume"] = next(f"joining:{step}" for step in LABELS if step in open_steps)
    return render(request, "joining/detail.html", context)


@applicant_only()
def pdf(request: HttpRequest, application: Application) -> HttpResponseBase:
    if not application.pdf_path:
        raise Http404
    return download(
        request, application.pdf_path, application.pdf_sha256, f"application-{application.pk}.pdf"
    )


@applicant_only()
def signed_pdf(request: HttpRequest, application: Application, signature_id: int) -> HttpResponseBase:
    signature = get_object_or_404(application.signatures, pk=signature_id)
    return download(request, signature.pdf_path, signature.pdf_sha256, f"application-{application.pk}.pdf")


@applicant_only()
def attachment(request: HttpRequest, application: Application, file_id: int) -> HttpResponseBase:
    file = get_object_or_404(application.files, pk=file_id)
    return download(request, file.path, file.sha256, file.name)


@applicant_only()
@require_POST
def withdraw(request: HttpRequest, application: Application) -> HttpResponse:
    operations.withdraw(application, on=timezone.localdate())
    return redirect("joining:detail", application.pk)


@applicant_only()
@require_POST
def delete(request: HttpRequest, application: Application) -> HttpResponse:
    uploading.delete_draft(application)
    messages.success(request, _("This draft has been deleted."))
    return redirect("joining:list")


@login_required
@require_POST
def check(request: HttpRequest) -> HttpResponse:
    """Whether a code is well formed. It looks nothing up, so it tells nothing about anybody."""
    field, text, kind = (request.POST.get(name, "")[:100] for name in ("field", "value", "kind"))
    if field not in identifiers.FIELDS:
        raise Http404
    try:
        return JsonResponse({"valid": True, "text": identifiers.clean(field, text, kind=kind)})
    except InvalidCodeError as error:
        return JsonResponse({"valid": False, "text": str(error)})
