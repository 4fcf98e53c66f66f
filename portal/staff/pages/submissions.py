from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.planning.submissions import awaited_forecasts, awaited_volumes
from portal.staff.pages.report import MonthReport

PER_PAGE = 100


class SubmissionsPage(MonthReport):
    template_name = "staff/submissions.html"
    title = _("Who has not submitted")
    introduction = _(
        "Consumers whose offer asks for a declared volume or an hourly forecast that has not come."
    )
    route = "submissions/"
    url_name = "submissions"
    permission = "contracts.view_contract"

    def act(self, **cleaned: Any) -> HttpResponse:
        month = cleaned["month"]
        lists = {"volumes": awaited_volumes(month), "forecasts": awaited_forecasts(month)}
        pages = {
            name: Paginator(rows, PER_PAGE).get_page(self.request.GET.get(name))
            for name, rows in lists.items()
        }
        return self.render_to_response(
            self.get_context_data(month=month, today=timezone.localdate(), **pages)
        )
