"""A file's way in: upload, questions, a preview, and confirmation."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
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
from billing.imports import QuestionsError, import_file, waiting
from billing.imports.models import KIND_NAMES
from billing.tables.questions import Question
from offers.hours import Month
from portal.cabinet.guard import user_of
from portal.staff.fields import MonthFormField
from portal.staff.pages.bank_preview import start_preview
from portal.staff.pages.base import Page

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

_SESSION_KEY = "waiting files"
_MOST_WAITING = 20
_ANSWER = "answer:"
#: Django takes 1,000 fields in a form, and earlier answers travel in it too.
_MOST_QUESTIONS = 100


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
        return redirect(reverse("admin:upload_check", query={"file": token}))


class AnswersForm(forms.Form):
    """The open questions, and hidden in it the answers so far: a tab confirms only what it has shown."""

    def __init__(self, answers: dict[str, str], questions: list[Question]) -> None:
        super().__init__(initial={_ANSWER + key: value for key, value in answers.items()})
        for key in answers:
            self.fields[_ANSWER + key] = forms.CharField(widget=forms.HiddenInput)
        for question in questions[:_MOST_QUESTIONS]:
            # An answer may make another needless, so an empty one is simply asked again.
            common: dict[str, Any] = {"label": question.text, "required": False, "help_text": question.fault}
            self.fields[_ANSWER + question.key] = (
                forms.ChoiceField(choices=list(question.choices.items()), **common)
                if question.choices
                else forms.CharField(
                    widget=UnfoldAdminTextInputWidget({"placeholder": question.pattern}), **common
                )
            )


class CheckPage(Page):
    template_name = "staff/upload_check.html"
    form_class = forms.Form
    title = _("Check the file")
    route = "upload/check/"
    url_name = "upload_check"

    @classmethod
    def is_open_to(cls, request: HttpRequest) -> bool:
        return UploadPage.is_open_to(request)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.post(request)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        held = [each for each in request.session.get(_SESSION_KEY, []) if each[0] == request.GET.get("file")]
        if not held:
            messages.error(request, str(waiting.NotWaitingError()))
            return redirect("admin:upload")
        token, kind, name, month = held[0]
        if not request.user.has_perms(KINDS[kind]):
            raise PermissionDenied
        answers = {
            key.removeprefix(_ANSWER): str(value)
            for key, value in request.POST.items()
            if key.startswith(_ANSWER) and value
        }
        is_confirmed = "confirm" in request.POST
        shown: dict[str, Any] = {"form": AnswersForm(answers, [])}
        try:
            with waiting.open_held(token) as file:
                shown["report"] = import_file(
                    kind=kind,
                    name=name,
                    stream=file,
                    month=Month.parse(month) if month else None,
                    answers=answers,
                    dry_run=not is_confirmed,
                    author=user_of(request),
                )
        except QuestionsError as error:
            shown = {"form": AnswersForm(answers, error.questions), "has_questions": True}
        except RefusedError as error:
            shown["refusal"] = str(error)
        if is_confirmed and "report" in shown:
            waiting.drop(token)
        context = self.get_context_data(
            name=name, kind=kind, kind_name=KIND_NAMES[kind], month=month, has_answers=bool(answers), **shown
        )
        return self.render_to_response(context)
