"""The steps of filling an application in."""

from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.applications import files, operations, queries, readiness
from billing.applications.models import ATTACHMENTS, Application
from billing.applications.readiness import Step
from billing.core.errors import RefusedError
from offers.terms import Terms
from offers.terms.joining import Attachment
from portal.accounts import quotas
from portal.cabinet.guard import posted
from portal.joining import forms
from portal.joining.access import applicant_only

LABELS = {
    Step.APPLICANT: _("Applicant"),
    Step.SITES: _("Your sites"),
    Step.SUPPLY: _("Start of supply"),
    Step.CONSENT: _("Consent"),
    Step.FILES: _("Attachments"),
    Step.REVIEW: _("Review and sign"),
}
_FORMS = {Step.APPLICANT: forms.ApplicantForm, Step.SUPPLY: forms.SupplyForm, Step.CONSENT: forms.ConsentForm}


def terms_of(application: Application) -> Terms:
    return queries.version_for(application, on=timezone.localdate()).terms


def show(
    request: HttpRequest, application: Application, step: Step, template: str, **context: Any
) -> HttpResponse:
    index = list(Step).index(step)
    frame = {
        "application": application,
        "terms": terms_of(application),
        "labels": list(LABELS.values()),
        "number": index + 1,
        "title": LABELS[step],
        "back": reverse(f"joining:{list(Step)[index - 1] if index else 'detail'}", args=[application.pk]),
    }
    return render(request, f"joining/{template}.html", frame | context)


def _problems(application: Application, step: Step) -> list[readiness.Problem]:
    return [each for each in readiness.problems(application, on=timezone.localdate()) if each.step == step]


def _onward(application: Application, step: Step) -> HttpResponse:
    return redirect(f"joining:{list(Step)[list(Step).index(step) + 1]}", application.pk)


@applicant_only(editable=True)
def details(request: HttpRequest, application: Application, step: Step) -> HttpResponse:
    form = _FORMS[step](
        posted(request), instance=application, terms=terms_of(application), on=timezone.localdate()
    )
    if form.is_valid():
        operations.save_details(application, **form.cleaned_data)
        for problem in _problems(application, step):
            form.add_error(problem.field, problem.text)
        if not form.errors:
            return _onward(application, step)
    elif form.is_bound:
        # The form has written what was typed into the row.
        application = Application.objects.get(pk=application.pk)
    return show(request, application, step, "consent" if step == Step.CONSENT else "form", form=form)


@applicant_only(editable=True)
def sites(request: HttpRequest, application: Application) -> HttpResponse:
    problems = _problems(application, Step.SITES) if application.sites.exists() else []
    return show(request, application, Step.SITES, "sites", problems=problems)


@applicant_only(editable=True)
def site(request: HttpRequest, application: Application, site_id: int | None = None) -> HttpResponse:
    stored = get_object_or_404(application.sites, pk=site_id) if site_id is not None else None
    form = forms.SiteForm(
        posted(request), instance=stored, terms=terms_of(application), on=timezone.localdate()
    )
    back = reverse("joining:sites", args=[application.pk])
    if form.is_valid():
        try:
            operations.save_site(application, site_id=site_id, **form.cleaned_data)
        except RefusedError as error:
            form.add_error(None, str(error))
        else:
            return redirect(back)
    return show(request, application, Step.SITES, "form", form=form, back=back, button=_("Save the site"))


@applicant_only(editable=True)
@require_POST
def remove_site(request: HttpRequest, application: Application, site_id: int) -> HttpResponse:
    operations.remove_site(application, site_id=get_object_or_404(application.sites, pk=site_id).pk)
    return redirect("joining:sites", application.pk)


def attach(application: Application, kind: str, uploads: Sequence[UploadedFile]) -> None:
    """Stores all the files, or raises `UnfitFileError` and stores none."""
    read = [(each.name or "", each.read(files.MOST_BYTES + 1)) for each in uploads]
    quotas.require_room_for_scans(application.applicant_id, sum(len(data) for _name, data in read))
    operations.attach(application, kind=Attachment(kind), uploads=read)


@applicant_only(editable=True)
def attachments(request: HttpRequest, application: Application) -> HttpResponse:
    errors: list[str] = []
    if request.method == "POST":
        if not request.FILES.keys() <= set(Attachment):
            raise Http404
        for kind, uploads in request.FILES.lists():
            try:
                attach(application, kind, uploads)
            except files.UnfitFileError as error:
                errors.append(str(error))
        if not errors and "stay" in request.POST:
            return redirect("joining:files", application.pk)
        errors = errors or [problem.text for problem in _problems(application, Step.FILES)]
        if not errors:
            return _onward(application, Step.FILES)
    attached = list(queries.attached(application))
    needed = readiness.required_attachments(application, terms_of(application))
    groups = [
        (kind.value, label, own)
        for kind, label in ATTACHMENTS.items()
        if (own := [file for file in attached if file.kind == kind]) or kind in needed
    ]
    limits = {"megabytes": files.MOST_MEGABYTES, "most": files.MOST_FILES}
    return show(request, application, Step.FILES, "files", groups=groups, errors=errors, **limits)


@applicant_only(editable=True)
@require_POST
def remove_file(request: HttpRequest, application: Application, file_id: int) -> HttpResponse:
    file = get_object_or_404(queries.attached(application), pk=file_id)
    operations.remove_file(application, file_id=file.pk)
    return redirect("joining:files", application.pk)
