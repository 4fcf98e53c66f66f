from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldBooleanWidget

from billing.settlements.outcomes import Status
from offers.hours import Month
from portal.staff.fields import DateInput, MonthFormField
from portal.staff.pages.base import Page
from portal.tasks import run_close

#: Contracts named in each list of the result. The admin's own lists have them all.
LISTED = 50


class CloseMonthForm(forms.Form):
    month = MonthFormField(label=_("Month of supply"), initial=lambda: Month.of(timezone.localdate()) - 1)
    on = forms.DateField(label=_("Date of the documents"), initial=timezone.localdate, widget=DateInput)
    dry_run = forms.BooleanField(
        label=_("Dry run: calculate, and issue nothing"),
        required=False,
        initial=True,
        widget=UnfoldBooleanWidget,
    )


class CloseMonthPage(Page):
    template_name = "staff/close_month.html"
    form_class = CloseMonthForm
    title = _("Close the month")
    introduction = _("Settles every contract and issues its documents. A second close repeats nothing.")
    button = _("Close the month")
    route = "close-month/"
    url_name = "close_month"
    permission = "settlements.add_settlement"

    def act(self, **cleaned: Any) -> HttpResponse:
        report = run_close(cleaned["month"], on=cleaned["on"], dry_run=cleaned["dry_run"])
        return self.render_to_response(
            self.get_context_data(
                report=report,
                counts={status.value: report.counts[status] for status in Status},
                held=report.having(Status.HELD)[:LISTED],
                corrected=report.having(Status.CORRECTED)[:LISTED],
            )
        )
