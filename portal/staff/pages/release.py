from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget

from billing.settlements import operations
from billing.settlements.models import Hold, Release
from portal.staff.pages.base import Page


class ReleaseForm(forms.Form):
    note = forms.CharField(
        label=_("Reason for the release"),
        max_length=Release._meta.get_field("note").max_length,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 3}),
    )


class ReleasePage(Page):
    template_name = "staff/release.html"
    form_class = ReleaseForm
    title = _("Release a held contract")
    introduction = _("The next close will issue this month as calculated. The reason is kept with your name.")
    button = _("Release as calculated")
    route = "release/<int:pk>/"
    url_name = "release"
    permission = "settlements.add_release"

    @cached_property
    def hold(self) -> Hold:
        return get_object_or_404(Hold, pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(hold=self.hold, **kwargs)

    def act(self, **cleaned: Any) -> HttpResponse:
        operations.release(self.hold, note=cleaned["note"], author=self.request.user)
        messages.success(self.request, _("Released. Close the month again to issue its documents."))
        return redirect(reverse("admin:settlements_hold_changelist", query={"month": str(self.hold.month)}))
