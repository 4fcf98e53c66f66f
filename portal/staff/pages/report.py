from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from offers.hours import Month
from portal.staff.fields import MonthFormField
from portal.staff.pages.base import Page


class MonthAheadForm(forms.Form):
    month = MonthFormField(label=_("Month of supply"), required=False)

    def clean_month(self) -> Month:
        month: Month = self.cleaned_data["month"] or next_month()
        if abs(month.year - timezone.localdate().year) > 10:
            raise forms.ValidationError(_("Choose a month within ten years of today."))
        return month


def last_month() -> Month:
    return Month.of(timezone.localdate()) - 1


def next_month() -> Month:
    return Month.of(timezone.localdate()) + 1


class MonthReport(Page):
    """A page that only reads. Its form is in the address, and asks for next month unless told otherwise."""

    http_method_names = ["get", "head"]
    form_class = MonthAheadForm
    button = _("Show")

    def get_form_kwargs(self) -> dict[str, Any]:
        data = self.request.GET.dict()
        return {"data": data | {"month": data.get("month") or data.get("day", "")[:7] or str(next_month())}}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.get_form()
        return self.form_valid(form) if form.is_valid() else self.form_invalid(form)
