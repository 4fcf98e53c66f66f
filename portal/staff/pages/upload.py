"""A file's way in: upload, questions, a preview, and confirmation."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from unfold.widgets import (
    UnfoldAdminFileFieldWidget,
    UnfoldAdminSelectWidget,
    UnfoldAdminTextInputWidget,
)

from billing.core.errors import RefusedError
from billing.imports import waiting
from billing.imports.models import KIND_NAMES
from offers.hours import Month
from portal import jobs
from portal.jobs import kinds, queries
from portal.jobs.models import Job
from portal.questions import AnswersForm, answers_in
from portal.staff import audit
from portal.staff.fields import MonthFormField
from portal.staff.pages.bank_preview import start_preview
from portal.staff.pages.base import JOB_REFRESH, Page

#: Each kind of import, with the permissions that the same edit by hand would need.
KINDS: dict[str, list[str]] = {
    "meter": ["metering.add_hourlyseries"],
    "prices": ["market.add_pricemonth"],
    "imbalance": ["market.add_rate"],
    "bank": ["bank.add_statementrow"],
    "volumes": ["metering.add_monthlyvolume"],
    "declared": ["metering.add_monthlyvolume"],
    "forecast": ["metering.add_hourlyseries"],
    "rates": ["market.add_rate"],
    "emergencies": ["market.add_emergency", "market.change_emergency"],
    "contracts": [
        "contracts.add_contract",
        "contracts.change_contract",
        "contracts.change_consumer",
        "ledger.add_posting",
    ],
    "supplier": ["contracts.change_supplier"],
}

#: A larger file is read by a job, since that may take longer than a browser or a proxy will wait.
LARGE_BYTES = 2 << 20
_SESSION_KEY = "waiting files"
_MOST_WAITING = 20


def _allowed_kinds(request: HttpRequest) -> list[tuple[str, StrOrPromise]]:
    return [(kind, KIND_NAMES[kind]) for kind, needed in KINDS.items() if request.user.has_perms(needed)]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"), widget=UnfoldAdminSelectWidget)
    file = forms.FileField(
        label=_("File: CSV, xlsx or xls"),
        widget=UnfoldAdminFileFieldWidget,
        help_text=_("A bank statement may also be DBF or XML. It is shown row by row before it is stored."),
    )
    month = MonthFormField(
        label=_("Month of supply"),
        required=False,
        help_text=_("Needed only if the file does not say it."),
    )


class UploadPage(Page):
    form_class = UploadForm
    title = _("Import a file")
    introduction = _("You will see what was understood and what will change before anything is stored.")
    button = _("Read the file")
    route = "upload/"
    url_name = "upload"

    @classmethod
    def is_open_to(cls, request: HttpRequest) -> bool:
        return bool(_allowed_kinds(request))

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["kind"].choices = _allowed_kinds(self.request)
        return form

    def act(self, **cleaned: Any) -> HttpResponse:
        file, kind, month = cleaned["file"], cleaned["kind"], cleaned["month"]
        if kind == "bank":
            return start_preview(self.request, name=file.name, stream=file.file)
        token = waiting.hold(file.file, at=timezone.now())
        held = [*self.request.session.get(_SESSION_KEY, []), [token, kind, file.name, str(month or "")]]
        self.request.session[_SESSION_KEY] = held[-_MOST_WAITING:]
        return redirect(_check_page(token))


class _AnswersForm(AnswersForm):
    text_widget = UnfoldAdminTextInputWidget


class CheckPage(Page):
    """A large file's every step is a job, which the page then follows by `?job=`."""

    template_name = "staff/upload_check.html"
    form_class = forms.Form
    title = _("Check the file")
    route = "upload/check/"
    url_name = "upload_check"

    @classmethod
    def is_open_to(cls, request: HttpRequest) -> bool:
        return UploadPage.is_open_to(request)

    @cached_property
    def work(self) -> kinds.Import | None:
        """What the request asks of the file in `?file=`. `None` unless this session brought that."""
        request = self.request
        held = [each for each in request.session.get(_SESSION_KEY, []) if each[0] == request.GET.get("file")]
        if not held:
            return None
        token, kind, name, month = held[0]
        if not request.user.has_perms(KINDS[kind]):
            raise PermissionDenied
        return kinds.Import(
            token=token,
            kind=kind,
            name=name,
            month=Month.parse(month) if month else None,
            answers=answers_in(request),
            dry_run="confirm" not in request.POST,
        )

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.work and (pk := request.GET.get("job", "")).isdecimal():
            of_file = Job.objects.filter(kind=Job.Kind.IMPORT, arguments__token=self.work.token)
            return self._follow(get_object_or_404(of_file, pk=pk))
        return self.post(request)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if (work := self.work) is None:
            messages.error(request, str(waiting.NotWaitingError()))
            return redirect("admin:upload")
        try:
            with waiting.open_held(work.token) as file:
                is_large = file.size > LARGE_BYTES
            if is_large:
                return redirect(_check_page(work.token, job=self._job_for(work).pk))
            return self._show(work, work.read(author=request.user))
        except RefusedError as error:
            return self._show(work, refusal=str(error))

    def particulars(self) -> Iterator[str]:
        """The answers are in the record of the import."""
        if work := self.work:
            yield audit.line(UploadForm.base_fields["kind"].label, KIND_NAMES[work.kind])
            yield audit.line(_("file"), work.name)
            yield str(_("Dry run") if work.dry_run else _("Import confirmed"))

    def _job_for(self, work: kinds.Import) -> Job:
        same = queries.unfinished(Job.Kind.IMPORT, work)
        return same or jobs.start(Job.Kind.IMPORT, **dict(work), author=self.request.user)

    def _follow(self, job: Job) -> HttpResponse:
        work = kinds.Import.model_validate(job.arguments)
        response = self._show(work, queries.result(job), job=job, refusal=job.failure)
        if not job.has_ended:
            response["Refresh"] = str(JOB_REFRESH)
        return response

    def _show(self, work: kinds.Import, reading: kinds.Reading | None = None, **shown: Any) -> HttpResponse:
        reading = reading or kinds.Reading()
        context = self.get_context_data(
            work=work,
            kind_name=KIND_NAMES[work.kind],
            form=_AnswersForm(work.answers, reading.questions),
            report=reading.report,
            has_questions=bool(reading.questions),
            address=_check_page(work.token),
            **shown,
        )
        return self.render_to_response(context)


def _check_page(token: str, **query: int) -> str:
    return reverse("admin:upload_check", query={"file": token, **query})
