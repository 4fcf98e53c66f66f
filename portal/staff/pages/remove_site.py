from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget

from billing.contracts.models import Site
from portal.staff import columns, contract_edits
from portal.staff.pages.base import Page


class RemoveSiteForm(forms.Form):
    ground = forms.CharField(label=_("Ground"), max_length=255, widget=UnfoldAdminTextInputWidget)


class RemoveSitePage(Page):
    form_class = RemoveSiteForm
    title = button = _("Remove the site")
    route = "remove-site/<int:pk>/"
    url_name = "remove_site"
    permission = "contracts.delete_site"

    @cached_property
    def site(self) -> Site:
        return get_object_or_404(Site.objects.select_related("contract"), pk=self.kwargs["pk"])

    @property
    def introduction(self) -> str:  # type: ignore[override]
        text = _(
            "%(eic)s, %(address)s, account %(account)s. "
            "Only for a site that was entered by mistake and has never been billed."
        )
        return text % {"eic": self.site.eic, "address": self.site.address, "account": self.site.contract}

    def audited(self) -> Site:
        return self.site

    def act(self, **cleaned: Any) -> HttpResponse:
        contract_edits.remove_site(self.site)
        messages.success(self.request, _("The site %s is removed.") % self.site.eic)
        return redirect(columns.consumer_page(self.site.contract))
