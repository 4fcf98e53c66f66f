"""What a file leaves open, as a form."""

from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from billing.imports.own_files import MOST_MEGABYTES, OwnFile
from billing.tables.questions import Question

_ANSWER = "answer:"
_NAME, _CONTENT = "asked_file_name", "asked_file"
#: Django takes 1,000 fields in a form, and earlier answers travel in it too.
_MOST_QUESTIONS = 100


class AnswersForm(forms.Form):
    """The open questions, and hidden in it the answers so far: a tab confirms only what it has shown."""

    text_widget: type[forms.TextInput] = forms.TextInput

    def __init__(self, answers: Mapping[str, str], questions: Sequence[Question]) -> None:
        super().__init__(initial={_ANSWER + key: value for key, value in answers.items()})
        for key in answers:
            self.fields[_ANSWER + key] = forms.CharField(widget=forms.HiddenInput)
        for question in questions[:_MOST_QUESTIONS]:
            # An answer may make another needless, so an empty one is simply asked again.
            common: dict[str, Any] = {"label": question.text, "required": False, "help_text": question.fault}
            self.fields[_ANSWER + question.key] = (
                forms.ChoiceField(choices=list(question.choices.items()), widget=forms.RadioSelect, **common)
                if question.choices
                else forms.CharField(widget=self.text_widget({"placeholder": question.pattern}), **common)
            )


def answers_in(request: HttpRequest) -> dict[str, str]:
    return {
        key.removeprefix(_ANSWER): str(value)
        for key, value in request.POST.items()
        if key.startswith(_ANSWER) and value and "\0" not in f"{key}{value}"
    }


def own_file(request: HttpRequest, field: str) -> OwnFile | None:
    """The file just chosen in `field`, or the one that `ask` sent back with its questions."""
    if file := request.FILES.get(field):
        # One byte too many is enough to have it refused.
        return OwnFile(file.name or "", file.read((MOST_MEGABYTES << 20) + 1))
    if _CONTENT not in request.POST:
        return None
    try:
        content = b64decode(request.POST.get(_CONTENT, ""), validate=True)
    except ValueError as error:
        raise BadRequest("the file in the form is damaged") from error
    return OwnFile(request.POST.get(_NAME, "")[:255], content, answers_in(request))


def ask(
    request: HttpRequest, file: OwnFile, questions: Sequence[Question], template: str, context: dict[str, Any]
) -> HttpResponse:
    """A page that posts the same form again, with answers. The file travels in it, so nothing is kept."""
    carried = {
        key: value
        for key, value in request.POST.items()
        if key != "csrfmiddlewaretoken" and not key.startswith(_ANSWER)
    }
    carried |= {_NAME: file.name, _CONTENT: b64encode(file.content).decode()}
    asked = {"file_name": file.name, "carried": carried.items(), "form": AnswersForm(file.answers, questions)}
    return render(request, template, context | asked)
