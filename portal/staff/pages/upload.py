from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from unfold.widgets import UnfoldAdminFileFieldWidget, UnfoldAdminSelectWidget, UnfoldBooleanWidget

from billing.imports import import_file
from portal.accounts.models import User
from portal.staff.fields import MonthFormField
from portal.staff.pages.bank_preview import start_preview
from portal.staff.pages.base import Page

#: Each kind of import, with its name and the permissions that the same edit by hand would need.
KINDS: dict[str, tuple[StrOrPromise, list[str]]] = {
    "meter": (_("Meter data"), ["metering.add_hourlyseries"]),
    "prices": (_("Day-ahead prices"), ["market.add_pricemonth"]),
    "bank": (_("Bank statement"), ["bank.add_statementrow"]),
    "volumes": (_("Actual volumes of group “b”"), ["metering.add_monthlyvolume"]),
    "declared": (_("Declared volumes"), ["metering.add_monthlyvolume"]),
    "forecast": (_("Hourly forecasts"), ["metering.add_hourlyseries"]),
    "rates": (_("Tariffs and rates"), ["market.add_rate"]),
    "emergencies": (_("Grid emergencies"), ["market.add_emergency", "market.change_emergency"]),
    "contracts": (
        _("Contracts and opening balances"),
        [
            "contracts.add_contract",
            "contracts.change_contract",
            "contracts.change_consumer",
            "ledger.add_posting",
        ],
    ),
    "supplier": (_("Supplier’s details"), ["contracts.change_supplier"]),
}


def _allowed_kinds(request: HttpRequest) -> list[tuple[str, StrOrPromise]]:
    return [(kind, label) for kind, (label, needed) in KINDS.items() if request.user.has_perms(needed)]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"), widget=UnfoldAdminSelectWidget)
    file = forms.FileField(
        label=_("File: CSV, xlsx or xls"),
        widget=UnfoldAdminFileFieldWidget,
        help_text=_("A bank statement may also be DBF or XML. It is shown row by row before it is stored."),
    )
    month = MonthFormField(
        label=_("Month of supply"),
        required=False,
        help_text=_("Needed only if the file does not say it."),
    )
    dry_run = forms.BooleanField(
        label=_("Only check, and store nothing"), required=False, widget=UnfoldBooleanWidget
    )


class UploadPage(Page):
    template_name = "staff/upload.html"
    form_class = UploadForm
    title = _("Import a file")
    introduction = _("A file is stored whole or not at all. The same file again changes nothing.")
    button = _("Import the file")
    route = "upload/"
    url_name = "upload"

    @classmethod
    def is_open_to(cls, request: HttpRequest) -> bool:
        return bool(_allowed_kinds(request))

    def get_initial(self) -> dict[str, Any]:
        return {"kind": self.request.GET.get("kind")}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["kind"].choices = _allowed_kinds(self.request)
        return form

    def act(self, **cleaned: Any) -> HttpResponse:
        file, author = cleaned.pop("file"), self.request.user
        if cleaned["kind"] == "bank":
            return start_preview(self.request, name=file.name, stream=file.file)
        assert isinstance(author, User)
        report = import_file(name=file.name, stream=file.file, author=author, **cleaned)
        context = self.get_context_data(report=report, name=file.name, dry_run=cleaned["dry_run"])
        return self.render_to_response(context)
