from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.core.business_dates import refuse_far_ahead
from billing.settlements.outcomes import RunReport, Status
from portal.days import DayField
from portal.jobs.models import Job
from portal.staff import outcomes
from portal.staff.fields import DateInput, MonthFormField
from portal.staff.pages.report import next_month
from portal.staff.pages.runs import RunPage


class IssueAdvancesForm(forms.Form):
    month = MonthFormField(label=_("Month of supply"), initial=next_month)
    on = DayField(label=_("Date of the documents"), initial=timezone.localdate, widget=DateInput)


class IssueAdvancesPage(RunPage):
    template_name = "staff/issue_advances.html"
    form_class = IssueAdvancesForm
    title = _("Issue advance invoices")
    introduction = _(
        "Invoices the declared volumes where the offer asks for an advance. A second run repeats nothing."
    )
    button = _("Issue advance invoices")
    route = "issue-advances/"
    url_name = "issue_advances"
    permission = "documents.add_document"
    kind = Job.Kind.ADVANCES

    def act(self, **cleaned: Any) -> HttpResponse:
        refuse_far_ahead(cleaned["on"], of=max(timezone.localdate(), cleaned["month"].first_day))
        return self.start(**cleaned)

    def describe(self, report: RunReport) -> dict[str, Any]:
        return {
            "counts": {status.value: report.counts[status] for status in Status},
            "held": outcomes.table(report.having(Status.HELD), report.month),
        }
