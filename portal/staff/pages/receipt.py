from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget

from billing.documents.models import Document, Receipt
from billing.lifecycle import signing
from portal.cabinet.guard import user_of
from portal.days import DayField
from portal.staff.fields import DateInput
from portal.staff.pages.base import Page


class ReceiptForm(forms.Form):
    received_on = DayField(label=_("Day of receipt"), widget=DateInput)
    note = forms.CharField(
        label=_("What shows it"),
        max_length=Receipt._meta.get_field("note").max_length,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 3}),
    )


class ReceiptPage(Page):
    template_name = "staff/receipt.html"
    form_class = ReceiptForm
    title = button = _("Record receipt")
    introduction = _("Terms counted from receipt will run from this day. The note is kept with your name.")
    route = "receipt/<int:pk>/"
    url_name = "receipt"
    permission = "documents.change_document"

    @cached_property
    def document(self) -> Document:
        return get_object_or_404(Document, pk=self.kwargs["pk"])

    def audited(self) -> Document:
        return self.document

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(document=self.document, **kwargs)

    def act(self, **cleaned: Any) -> HttpResponse:
        author = user_of(self.request)
        signing.record_receipt(self.document, author_id=author.pk, on=timezone.localdate(), **cleaned)
        messages.success(self.request, _("The receipt is recorded."))
        return redirect("admin:documents_document_change", self.document.pk)
