from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from billing.core import formats
from billing.settlements.corrections import touched_months
from billing.settlements.outcomes import Status
from offers.hours import Month
from portal.staff.pages.base import Page
from portal.staff.pages.close import CloseMonthForm
from portal.tasks import run_close

LISTED = 500


def _months() -> list[tuple[str, str]]:
    return [(str(month), capfirst(formats.month_name(month))) for month in touched_months()]


class CorrectionsForm(forms.Form):
    month = forms.TypedChoiceField(
        label=_("Month of supply"), choices=_months, coerce=Month.parse, widget=UnfoldAdminSelectWidget
    )
    dry_run = CloseMonthForm.base_fields["dry_run"]


class CorrectionsPage(Page):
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

    def act(self, **cleaned: Any) -> HttpResponse:
        report = run_close(cleaned["month"], on=timezone.localdate(), dry_run=cleaned["dry_run"])
        corrected = sorted(report.having(Status.CORRECTED), key=lambda each: -abs(each.balance))
        context = self.get_context_data(
            report=report,
            count=len(corrected),
            outcomes=corrected[:LISTED],
            change=sum(each.balance for each in corrected),
            others=[*report.having(Status.ISSUED), *report.having(Status.HELD)][:LISTED],
        )
        return self.render_to_response(context)
