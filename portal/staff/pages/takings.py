from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.utils import dateformat, timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.core import formats
from billing.ledger import takings
from billing.settlements import totals
from offers import units
from offers.hours import Month
from portal import charts
from portal.staff.pages.base import Page
from portal.staff.remembering import remembered

MONTHS_SHOWN = 6
_SECONDS_KEPT = 3600


class TakingsPage(Page):
    """The home page fetches its charts from here, so that it never waits for these sums itself."""

    template_name = "staff/takings.html"
    http_method_names = ["get", "head"]
    form_class = forms.Form
    title = _("Money by month")
    introduction = _(
        "Billed: import with VAT, by month of supply. Collected: payments, by their date. "
        "Overdue: at the month’s end or today, with each payment counted against the oldest debt."
    )
    route = "takings/"
    url_name = "takings"
    permission = "ledger.view_posting"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        today = timezone.localdate()
        months = (Month.of(today) - (MONTHS_SHOWN - 1)).through(Month.of(today))
        measures: list[tuple[str, Any, Callable[[Month], int]]] = [
            ("billed", _("Billed, UAH"), lambda month: totals.billed(month).supplied),
            ("collected", _("Collected, UAH"), takings.collected),
            ("overdue", _("Overdue, UAH"), lambda month: takings.overdue(on=min(month.last_day, today))),
        ]
        sums = {
            str(title): [remembered(f"{key}:{each}", partial(of, each), _SECONDS_KEPT) for each in months]
            for key, title, of in measures
        }
        slots = [
            charts.Slot(dateformat.format(month.first_day, "M"), capfirst(formats.month_name(month)))
            for month in months
        ]
        drawn = [
            charts.bars(title, slots, charts.Series("", [units.hryvnias(max(each, 0)) for each in values]))
            for title, values in sums.items()
        ]
        rows = list(zip(months, zip(*sums.values(), strict=True), strict=True))
        return super().get_context_data(charts=drawn, titles=list(sums), rows=rows, **kwargs)
