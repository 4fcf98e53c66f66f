from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.core.business_dates import refuse_far_ahead
from billing.settlements.advances import issue_advances
from billing.settlements.outcomes import Status
from portal.days import DayField
from portal.staff import outcomes
from portal.staff.fields import DateInput, MonthFormField
from portal.staff.pages.base import Page
from portal.staff.pages.report import next_month


class IssueAdvancesForm(forms.Form):
    month = MonthFormField(label=_("Month of supply"), initial=next_month)
    on = DayField(label=_("Date of the documents"), initial=timezone.localdate, widget=DateInput)


class IssueAdvancesPage(Page):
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

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def act(self, **cleaned: Any) -> HttpResponse:
        refuse_far_ahead(cleaned["on"], of=max(timezone.localdate(), cleaned["month"].first_day))
        report = issue_advances(cleaned["month"], on=cleaned["on"])
        counts = {status.value: report.counts[status] for status in Status}
        held = outcomes.table(report.having(Status.HELD), report.month)
        return self.render_to_response(self.get_context_data(report=report, counts=counts, held=held))
