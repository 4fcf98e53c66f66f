"""Staff's three answers to an application."""

from functools import cached_property
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldBooleanWidget

from billing.applications import operations, queries
from billing.applications.models import Application
from portal.staff.pages.base import Page


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason for the applicant"),
        help_text=_("The applicant reads this. Do not name other consumers or their contracts."),
        max_length=2000,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 4}),
    )


class ClashForm(forms.Form):
    clashes_checked = forms.BooleanField(
        label=_("I have checked that these sites are the applicant’s"), widget=UnfoldBooleanWidget
    )


class AnswerPage(Page):
    template_name = "staff/application_answer.html"
    form_class = ReasonForm
    permission = "applications.change_application"

    @cached_property
    def application(self) -> Application:
        return get_object_or_404(queries.signed(), pk=self.kwargs["pk"])

    def audited(self) -> Application:
        return self.application

    @cached_property
    def clashes(self) -> list[queries.Clash]:
        return queries.clashes(self.application)

    def answer(self, **details: Any) -> None:
        raise NotImplementedError

    def act(self, **cleaned: Any) -> HttpResponse:
        self.answer(author_id=cast(int, self.request.user.pk), on=timezone.localdate(), **cleaned)
        messages.success(
            self.request, f"{self.application}: {self.application.get_status_display().lower()}."
        )
        return redirect("admin:applications_application_change", self.application.pk)


class AcceptPage(AnswerPage):
    title = button = _("Accept the application")
    introduction = _("This makes the contract and opens it in the applicant’s cabinet.")
    route = "answer/<int:pk>/accept/"
    url_name = "application_accept"

    def get_form_class(self) -> type[forms.Form]:
        return ClashForm if self.clashes else forms.Form

    def answer(self, **details: Any) -> None:
        operations.accept(self.application, **details)


class ReturnPage(AnswerPage):
    title = button = _("Return for changes")
    introduction = _("The applicant will change the application and sign it anew.")
    route = "answer/<int:pk>/return/"
    url_name = "application_return"

    def answer(self, **details: Any) -> None:
        operations.return_for_changes(self.application, **details)


class RefusePage(AnswerPage):
    title = button = _("Refuse the application")
    introduction = _("A refusal is final. The applicant may file a new application.")
    route = "answer/<int:pk>/refuse/"
    url_name = "application_refuse"

    def answer(self, **details: Any) -> None:
        operations.refuse(self.application, **details)
