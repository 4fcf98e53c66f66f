from datetime import date
from io import BytesIO
from typing import Any

from django import forms
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminRadioSelectWidget

from billing.exports import workbooks
from offers.hours import Month
from portal.days import DayField
from portal.staff.fields import DateInput, MonthFormField
from portal.staff.pages.base import Page

_MONTHLY = {"withheld": workbooks.withheld, "books": workbooks.books}


class ReportForm(forms.Form):
    report = forms.ChoiceField(
        label=_("Report"),
        widget=UnfoldAdminRadioSelectWidget,
        choices=[
            ("withheld", _("Tax withheld from each person, for a month of supply")),
            ("books", _("Documents, postings and trial balance of a calendar month")),
            ("aged_debt", _("Aged debt on a date")),
        ],
    )
    month = MonthFormField(label=_("Month"), required=False)
    on = DayField(label=_("Date, for aged debt"), widget=DateInput, required=False)

    def clean(self) -> None:
        needed = "month" if self.cleaned_data.get("report") in _MONTHLY else "on"
        if not self.cleaned_data.get(needed) and needed not in self.errors:
            self.add_error(needed, self.fields[needed].error_messages["required"])


class ReportsPage(Page):
    form_class = ReportForm
    title = _("Accounting reports")
    introduction = _("Each report is an xlsx file, with sums in hryvnias.")
    button = _("Download the report")
    route = "reports/"
    url_name = "reports"
    permission = "ledger.view_posting"

    def get_initial(self) -> dict[str, Any]:
        today = timezone.localdate()
        return {"report": "withheld", "month": str(Month.of(today) - 1), "on": today.isoformat()}

    def act(self, **cleaned: Any) -> Any:
        report = cleaned["report"]
        period: Month | date = cleaned["month" if report in _MONTHLY else "on"]
        content = _MONTHLY[report](period) if isinstance(period, Month) else workbooks.aged_debt(period)
        return FileResponse(BytesIO(content), as_attachment=True, filename=f"{report}_{period}.xlsx")
