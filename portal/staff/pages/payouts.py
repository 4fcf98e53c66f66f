from collections.abc import Iterator
from functools import cached_property
from io import BytesIO
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Sum
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget

from billing.core import formats
from billing.payouts import operations
from billing.payouts.bank_file import NothingToSendError, bank_file
from billing.payouts.dues import dues
from billing.payouts.models import Payout, Register
from portal.staff import audit, columns
from portal.staff.pages.base import Page

#: Each row is a field of the form, and Django takes a thousand.
MOST_ROWS = 500


class DuePayoutsPage(Page):
    template_name = "staff/payouts_due.html"
    form_class = forms.Form
    title = _("Payouts due")
    introduction = _("A register sets these sums aside and gives a file for the bank.")
    button = _("Make a register of those ticked")
    route = "payouts-due/"
    url_name = "payouts_due"
    permission = "payouts.add_register"
    register: Register

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        owed = dues()
        ready, apart = [due for due in owed if not due.obstacle], [due for due in owed if due.obstacle]
        return super().get_context_data(
            ready=ready[:MOST_ROWS],
            ready_count=len(ready),
            total=sum(due.amount for due in ready),
            apart=apart[:MOST_ROWS],
            apart_count=len(apart),
            today=timezone.localdate(),
            **kwargs,
        )

    def act(self, **cleaned: Any) -> HttpResponse:
        posted = self.request.POST
        self.register = operations.make_register(
            on=timezone.localdate(),
            author=self.request.user,
            keys=set(posted.getlist("due")),
            all_export="all" in posted,
        )
        messages.success(self.request, _("The register is made. Download its file and give it to the bank."))
        return redirect("admin:payouts_register_change", self.register.pk)

    def particulars(self) -> Iterator[str]:
        total = self.register.payouts.aggregate(total=Sum("amount"))["total"]
        yield str(audit.name_of(self.register))
        yield audit.line(_("amount"), f"{formats.money(total)} {columns.HRYVNIAS}")


class BankFilePage(Page):
    http_method_names = ["get"]
    title = _("File for the bank")
    route = "payout-file/<int:pk>/"
    url_name = "payout_file"
    permission = "payouts.add_register"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        register = get_object_or_404(Register, pk=kwargs["pk"])
        try:
            content = bank_file(register)
        except NothingToSendError as error:
            messages.error(request, str(error))
            return redirect("admin:payouts_register_change", register.pk)
        return FileResponse(
            BytesIO(content),
            as_attachment=True,
            filename=f"payouts_{register.pk}_{register.made_on}.txt",
            content_type="text/plain; charset=windows-1251",
        )


class CancelPayoutForm(forms.Form):
    reason = forms.CharField(
        label=_("Why it is cancelled"),
        max_length=Payout._meta.get_field("reason").max_length,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 3}),
    )


class CancelPayoutPage(Page):
    template_name = "staff/payout_cancel.html"
    form_class = CancelPayoutForm
    title = button = _("Cancel the payout")
    introduction = _("Cancel only what the bank has not sent, or has returned. The sum is then due again.")
    route = "payout-cancel/<int:pk>/"
    url_name = "payout_cancel"
    permission = "payouts.change_payout"

    @cached_property
    def payout(self) -> Payout:
        return get_object_or_404(Payout, pk=self.kwargs["pk"])

    def audited(self) -> Payout:
        return self.payout

    def act(self, **cleaned: Any) -> HttpResponse:
        operations.cancel_payout(self.payout, on=timezone.localdate(), author=self.request.user, **cleaned)
        messages.success(self.request, _("The payout is cancelled."))
        return redirect("admin:payouts_payout_change", self.payout.pk)
