from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.ledger.reconciliation import issue_reconciliation
from portal.days import DayField
from portal.staff.fields import AccountField, DateInput
from portal.staff.pages.base import Page


class ReconciliationForm(forms.Form):
    account = AccountField()
    first_day = DayField(label=_("First day of the period"), widget=DateInput)
    last_day = DayField(label=_("Last day of the period"), widget=DateInput)


class ReconciliationPage(Page):
    form_class = ReconciliationForm
    title = _("Reconciliation act")
    introduction = _(
        "The act appears in the consumer’s cabinet, to be signed. "
        "While the period’s figures stay the same, asking again gives the same act."
    )
    button = _("Make a reconciliation act")
    route = "reconciliation/"
    url_name = "reconciliation"
    permission = "documents.add_document"

    def act(self, **cleaned: Any) -> HttpResponse:
        act = issue_reconciliation(cleaned.pop("account"), **cleaned, on=timezone.localdate())
        return redirect("admin:documents_document_change", act.pk)
