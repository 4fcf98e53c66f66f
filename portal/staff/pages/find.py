from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget

from billing.contracts.models import Contract
from billing.core import codes
from portal.staff import columns
from portal.staff.pages.base import Page

LISTED = 50


class FindForm(forms.Form):
    q = forms.CharField(
        label=_("Name, account, EIC, tax number or phone"),
        required=False,
        max_length=200,
        widget=UnfoldAdminTextInputWidget({"type": "search", "autofocus": True}),
    )


class FindPage(Page):
    """`?q=…`. The only match opens at once."""

    template_name = "staff/find.html"
    form_class = FindForm
    http_method_names = ["get", "head"]
    title = _("Find a consumer")
    route = "find/"
    url_name = "find"
    permission = "contracts.view_contract"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = FindForm(request.GET)
        text = form.cleaned_data["q"] if form.is_valid() else ""
        found = list(self._matching(text)[: LISTED + 1]) if text else []
        if len(found) == 1:
            return redirect(columns.consumer_page(found[0]))
        rows = [(contract, columns.consumer_page(contract)) for contract in found[:LISTED]]
        context = self.get_context_data(form=form, text=text, rows=rows, has_more=len(found) > LISTED)
        return self.render_to_response(context)

    def _matching(self, text: str) -> QuerySet[Contract]:
        everyone = Contract.objects.select_related("consumer").prefetch_related("sites").order_by("account")
        code = codes.compact(text)
        # A whole code is found by its index, and is not lost among longer numbers that contain it.
        for exact in ({"account": code}, {"consumer__tax_id": code}, {"sites__eic": code.upper()}):
            if code and (rows := everyone.filter(**exact)).exists():
                return rows
        rows, _repeats = admin.site.get_model_admin(Contract).get_search_results(self.request, everyone, text)
        return rows.distinct()
