from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldBooleanWidget

from billing.core import formats
from billing.settlements.corrections import touched_months
from billing.settlements.outcomes import RunReport, Status
from offers.hours import Month
from portal.jobs.models import Job
from portal.staff import outcomes
from portal.staff.pages.runs import RunPage

LISTED = 500


def _months() -> list[tuple[str, str]]:
    return [(str(month), capfirst(formats.month_name(month))) for month in touched_months()]


class CorrectionsForm(forms.Form):
    month = forms.TypedChoiceField(
        label=_("Month of supply"), choices=_months, coerce=Month.parse, widget=UnfoldAdminSelectWidget
    )
    dry_run = forms.BooleanField(
        label=_("Dry run: calculate, and issue nothing"),
        required=False,
        initial=True,
        widget=UnfoldBooleanWidget,
    )


class CorrectionsPage(RunPage):
    template_name = "staff/corrections.html"
    form_class = CorrectionsForm
    title = _("Corrections")
    introduction = _(
        "A reading, price or rate of these months has changed since they were closed. "
        "See which bills that touches, then issue correcting documents for those alone."
    )
    button = _("Calculate the month again")
    route = "corrections/"
    url_name = "corrections"
    permission = "settlements.add_settlement"
    kind = Job.Kind.CLOSE

    def act(self, **cleaned: Any) -> HttpResponse:
        return self.start(**cleaned, on=timezone.localdate(), review=True)

    def describe(self, report: RunReport) -> dict[str, Any]:
        corrected = sorted(report.having(Status.CORRECTED), key=lambda each: -abs(each.balance))
        return {
            "count": len(corrected),
            "corrected": outcomes.table(corrected, report.month, limit=LISTED),
            "change": sum(each.balance for each in corrected),
            "issued": outcomes.table(report.having(Status.ISSUED), report.month),
            "held": outcomes.table(report.having(Status.HELD), report.month),
        }
