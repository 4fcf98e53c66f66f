from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from billing.contracts.models import Offer
from billing.core import formats
from billing.settlements.trial import billed_months
from offers.hours import Month
from offers.terms import Terms
from portal.days import DayField
from portal.staff.fields import DateInput
from portal.staff.offer_editor import publishing, tree


class TermsForm(forms.Form):
    """Every term of an offer, filled from `origin`. When it is valid, `terms` is the offer.

    A new version keeps its origin's code, and anything else needs one that is free.
    """

    terms: Terms

    def __init__(
        self, data: Any = None, *, origin: Terms | None = None, is_new_version: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(data, **kwargs)
        self.root = tree.grow(self, Terms, origin)
        code = self.fields["code"]
        code.disabled = is_new_version
        if not is_new_version:
            code.initial = None

    def clean(self) -> None:
        self.terms = self.root.read()
        if self.fields["code"].disabled or "code" not in self.cleaned_data:
            return
        taken = publishing.latest_version(self.cleaned_data["code"])
        # The very same terms are a form sent twice.
        if taken and taken.terms != self.terms:
            self.add_error("code", _("Another offer has this code."))

    @property
    def faulty(self) -> list[forms.BoundField]:
        return [field for field in self if field.errors]


class TrialForm(forms.Form):
    prefix = "trial"

    month = forms.TypedChoiceField(
        label=_("Billed month"), coerce=Month.parse, widget=UnfoldAdminSelectWidget
    )
    offer = forms.ModelChoiceField(
        Offer.objects.all(),
        label=_("Contracts that were on"),
        required=False,
        empty_label=_("Any offer"),
        widget=UnfoldAdminSelectWidget,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.months = {str(month): formats.month_name(month) for month in billed_months()}
        self.fields["month"].choices = self.months  # type: ignore[attr-defined]


class PublishForm(forms.Form):
    prefix = "publish"

    effective_from = DayField(label=_("Takes effect on"), widget=DateInput)
