from typing import Any

from django import forms
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.obligations import targets
from billing.obligations.duties import Duty, Obligation
from billing.obligations.queries import supplier_summary
from portal.staff.pages.advances import IssueAdvancesPage
from portal.staff.pages.base import Page
from portal.staff.pages.close import CloseMonthPage
from portal.staff.pages.payouts import DuePayoutsPage

ROWS_SHOWN = 20
#: A member of staff sees only the duties that they can act on.
PERMISSIONS = {
    Duty.APPLICATION: "applications.change_application",
    Duty.REQUEST: "lifecycle.change_request",
    Duty.ISSUE: CloseMonthPage.permission,
    Duty.ADVANCE: IssueAdvancesPage.permission,
    Duty.PAY_OUT: DuePayoutsPage.permission,
    Duty.REFUND: DuePayoutsPage.permission,
}


class TodoPage(Page):
    template_name = "staff/todo.html"
    http_method_names = ["get", "head"]
    form_class = forms.Form
    title = _("To do")
    introduction = _("What the supplier must do and by when. A line goes by itself once the work is done.")
    route = "todo/"
    url_name = "todo"
    permission = "contracts.view_contract"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        today = timezone.localdate()
        groups = [
            {
                "summary": group,
                "rows": [(each, url_of(each)) for each in group.obligations[:ROWS_SHOWN]],
                "more": len(group.obligations[ROWS_SHOWN:]),
            }
            for group in supplier_summary(on=today)
            if self.request.user.has_perm(PERMISSIONS[group.duty])
        ]
        return super().get_context_data(groups=groups, today=today, **kwargs)


def url_of(obligation: Obligation) -> str:
    target = targets.in_admin(obligation)
    query = {"month": str(obligation.month)} if obligation.duty in (Duty.ISSUE, Duty.ADVANCE) else None
    return reverse(target.page, args=target.args, query=query)
