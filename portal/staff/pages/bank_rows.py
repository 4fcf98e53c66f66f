"""Deciding whose a statement's row is, and undoing that."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from billing.bank import operations, queries
from billing.bank.models import Decision, StatementRow
from billing.core import codes
from billing.documents.models import Document
from portal.cabinet.guard import user_of
from portal.staff import audit
from portal.staff.fields import AccountField, FigureField, MonthFormField
from portal.staff.pages.base import Page

_MOST_PARTS = 50


def _note(label: Any, *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label,
        required=required,
        max_length=Decision._meta.get_field("note").max_length,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 2}),
    )


class NoteForm(forms.Form):
    note = _note(_("Reason"))


class PartForm(forms.Form):
    account = AccountField()
    amount = FigureField(label=_("Sum, UAH"), max_digits=15, decimal_places=2, min_value=0)
    document = forms.CharField(
        label=_("Invoice’s number, if it pays one"), required=False, widget=UnfoldAdminTextInputWidget
    )
    month = MonthFormField(label=_("Month, if it pays one"), required=False)

    def clean_document(self) -> Document | None:
        if not (number := codes.compact(self.cleaned_data["document"]).upper()):
            return None
        if (document := Document.objects.filter(number=number).first()) is None:
            raise forms.ValidationError(_("No document has this number. Write it as R-2026-000123."))
        return document

    def part(self) -> operations.Part:
        given = self.cleaned_data
        return operations.Part(
            contract_id=given["account"].pk,
            amount=int(given["amount"] * 100),
            document=given["document"],
            month=given["month"],
        )


class AssignForm(forms.Form):
    """With a `PartForm` for each part. Any but the first may be left empty."""

    note = _note(_("Remark, if any"), required=False)

    def __init__(self, *, count: int, first: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.parts = [
            PartForm(
                kwargs.get("data"),
                prefix=str(at),
                initial=None if at else first,
                empty_permitted=bool(at),
                use_required_attribute=False,
            )
            for at in range(count)
        ]

    def clean(self) -> dict[str, Any]:
        if any(part.errors for part in self.parts):
            raise forms.ValidationError(_("Correct the marked fields."))
        return {**self.cleaned_data, "parts": [part.part() for part in self.parts if part.cleaned_data]}


class _RowPage(Page):
    template_name = "staff/bank_decide.html"
    permission = "bank.change_statementrow"

    @cached_property
    def row(self) -> StatementRow:
        return get_object_or_404(StatementRow, pk=self.kwargs["pk"])

    def audited(self) -> StatementRow:
        return self.row

    def back_to_the_row(self) -> HttpResponse:
        return redirect("admin:bank_statementrow_change", self.row.pk)


class AssignPage(_RowPage):
    template_name = "staff/bank_assign.html"
    form_class = AssignForm
    title = button = _("Assign the payment")
    introduction = _("It is posted as of the day the money came. The parts must add up to the payment.")
    route = "bank-row/<int:pk>/assign/"
    url_name = "bank_assign"

    def get_form_kwargs(self) -> dict[str, Any]:
        asked = self.request.GET.get("parts")
        count = next((each for each in range(2, _MOST_PARTS + 1) if str(each) == asked), 1)
        hryvnias, kopecks = divmod(abs(self.row.amount), 100)
        first = {"account": self.request.GET.get("account"), "amount": f"{hryvnias},{kopecks:02}"}
        return {**super().get_form_kwargs(), "count": count, "first": first}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        suggestions = queries.suggestions(self.row)
        return super().get_context_data(suggestions=suggestions, most_parts=_MOST_PARTS, **kwargs)

    def particulars(self) -> Iterator[str]:
        if isinstance(self._form, AssignForm):
            yield from (" · ".join(audit.entered(part)) for part in self._form.parts if part.cleaned_data)
        yield from super().particulars()

    def act(self, **cleaned: Any) -> HttpResponse:
        operations.assign(self.row, author_id=user_of(self.request).pk, **cleaned)
        messages.success(self.request, _("The payment is posted."))
        return self.back_to_the_row()


class DismissPage(_RowPage):
    form_class = NoteForm
    title = button = _("Mark as not a consumer’s")
    introduction = _("The row leaves the queue, and nothing is posted. This can be undone.")
    route = "bank-row/<int:pk>/dismiss/"
    url_name = "bank_dismiss"

    def act(self, **cleaned: Any) -> HttpResponse:
        operations.dismiss(self.row, author_id=user_of(self.request).pk, **cleaned)
        messages.success(self.request, _("The row has left the queue."))
        return self.back_to_the_row()


class UndoPage(_RowPage):
    form_class = NoteForm
    title = button = _("Undo the decision")
    introduction = _("What was posted is reversed, and the row returns to the queue. The reason is kept.")
    route = "bank-row/<int:pk>/undo/<int:number>/"
    url_name = "bank_undo"

    def act(self, **cleaned: Any) -> HttpResponse:
        decision = get_object_or_404(Decision, row=self.row, number=self.kwargs["number"])
        operations.undo(decision, author_id=user_of(self.request).pk, on=timezone.localdate(), **cleaned)
        messages.success(self.request, _("The row is back in the queue."))
        return self.back_to_the_row()
