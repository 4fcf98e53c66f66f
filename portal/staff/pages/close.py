from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.settlements import queries, totals
from billing.settlements.models import Hold
from portal import jobs
from portal.days import DayField
from portal.jobs.models import Job
from portal.staff import checklist
from portal.staff.fields import DateInput, MonthFormField
from portal.staff.pages.base import JOB_REFRESH, Page
from portal.staff.pages.report import MonthAheadForm, last_month


class CloseMonthForm(forms.Form):
    month = MonthFormField(label=_("Month of supply"), widget=forms.HiddenInput)
    on = DayField(label=_("Date of the documents"), initial=timezone.localdate, widget=DateInput)
    dry_run = forms.BooleanField(label=_("Dry run"), required=False)


class CloseMonthPage(Page):
    template_name = "staff/close_month.html"
    form_class = CloseMonthForm
    title = _("Close the month")
    introduction = _("Settles every contract and issues its documents. A second close repeats nothing.")
    route = "close-month/"
    url_name = "close_month"
    permission = "settlements.add_settlement"

    @cached_property
    def chooser(self) -> MonthAheadForm:
        asked = self.request.POST.get("month") or self.request.GET.get("month")
        return MonthAheadForm({"month": asked or str(last_month())}, auto_id="chosen_%s")

    @cached_property
    def job(self) -> Job | None:
        if not self.chooser.is_valid():
            return None
        return checklist.last_job(self.chooser.cleaned_data["month"], at=timezone.now())

    @property
    def is_running(self) -> bool:
        return bool(self.job and not self.job.has_ended)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response = super().get(request, *args, **kwargs)
        if self.is_running:
            response["Refresh"] = str(JOB_REFRESH)
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(chooser=self.chooser, job=self.job, **kwargs)
        if not self.chooser.is_valid():
            return context
        month = context["month"] = self.chooser.cleaned_data["month"]
        if self.is_running:
            return context
        data, billed = list(checklist.data(month)), totals.billed(month)
        delivery = list(checklist.delivery(month)) if billed.contracts else []
        contracts, holds = queries.contracts_to_close(month).count(), Hold.objects.filter(month=month).count()
        return context | {
            "month_before": month - 1,
            "today": timezone.localdate(),
            "data": data,
            "has_data": all(check.is_done for check in data),
            "run": self.job and checklist.run_of(self.job),
            "billed": billed,
            "contracts": contracts,
            "holds": holds,
            "is_issued": not holds and 0 < contracts <= billed.contracts,
            "delivery": delivery,
            "is_delivered": bool(delivery) and all(check.is_done for check in delivery),
        }

    def act(self, **cleaned: Any) -> HttpResponse:
        if self.chooser.is_valid() and not self.is_running:
            jobs.start(Job.Kind.CLOSE, **cleaned, review=True, author=self.request.user)
        # With a fragment in the address, a browser answers `Refresh` by scrolling, and loads nothing.
        return redirect(reverse("admin:close_month", query={"month": str(cleaned["month"])}))
