from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from billing.core import codes, formats
from billing.core.models import choices_of
from billing.market.models import RATE_KINDS, TRADE_ZONES, Rate
from billing.market.operations import NewRate, store_rates, withdraw_rate
from billing.market.plausibility import rate_faults
from offers.pricing import RateKey, RateKind, TradeZone
from portal.staff.columns import rate_unit
from portal.staff.fields import CodeField, DateInput, FigureField
from portal.staff.pages.base import Page


def _kinds() -> list[tuple[str, str]]:
    return [("", "—"), *((kind.value, f"{label}, {rate_unit(kind)}") for kind, label in RATE_KINDS.items())]


class RateForm(forms.Form):
    kind = forms.TypedChoiceField(
        label=_("Kind of rate"), choices=_kinds, coerce=RateKind, widget=UnfoldAdminSelectWidget
    )
    starts_on = forms.DateField(label=_("In force from"), widget=DateInput)
    value = FigureField(label=_("Value"), max_digits=14, decimal_places=5)
    dso = CodeField(
        codes.edrpou,
        label=_("System operator’s EDRPOU"),
        required=False,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("Only for the distribution tariff and the universal-service price."),
    )
    voltage_class = forms.TypedChoiceField(
        label=_("Voltage class"),
        choices=[("", "—"), (1, "1"), (2, "2")],
        coerce=int,
        empty_value=None,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    trade_zone = forms.TypedChoiceField(
        label=_("Trade zone"),
        choices=choices_of(TRADE_ZONES),
        coerce=TradeZone,
        widget=UnfoldAdminSelectWidget,
    )
    source = forms.CharField(
        label=_("Act or publication"), max_length=255, required=False, widget=UnfoldAdminTextInputWidget
    )

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        for field, cause in rate_faults(_key(given), given["starts_on"], given["value"]):
            self.add_error(field, cause)


def _key(given: dict[str, Any]) -> RateKey:
    return RateKey(given["kind"], given["dso"], given["voltage_class"] or 0, given["trade_zone"])


class RatePage(Page):
    form_class = RateForm
    title = _("Add a rate")
    introduction = _(
        "To correct a rate, enter it again with the same date. The old value is kept as replaced."
    )
    button = _("Save the rate")
    route = "add-rate/"
    url_name = "add_rate"
    permission = "market.add_rate"

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def act(self, **cleaned: Any) -> HttpResponse:
        rate = NewRate(_key(cleaned), cleaned["starts_on"], cleaned["value"], cleaned["source"])
        if store_rates([rate]).unchanged:
            messages.info(self.request, _("That value already stands, so nothing changed."))
        else:
            messages.success(
                self.request, _("Saved. Close a settled month again to correct it to this rate.")
            )
        return redirect("admin:market_rate_changelist")


def rate_figure(rate: Rate) -> str:
    kind = rate.key.kind
    value = formats.number(rate.value, least=0 if kind.is_percent else 2)
    return f"{value}{formats.NO_BREAK}{rate_unit(kind)}"


class WithdrawRateForm(forms.Form):
    ground = forms.CharField(label=_("Ground"), max_length=255, widget=UnfoldAdminTextInputWidget)


class WithdrawRatePage(Page):
    form_class = WithdrawRateForm
    title = button = _("Withdraw the rate")
    route = "withdraw-rate/<int:pk>/"
    url_name = "withdraw_rate"
    permission = "market.add_rate"

    @cached_property
    def rate(self) -> Rate:
        return get_object_or_404(Rate, pk=self.kwargs["pk"])

    @property
    def introduction(self) -> str:  # type: ignore[override]
        rate = self.rate
        names = [rate.get_kind_display()]
        if rate.dso:
            names.append(_("operator %(dso)s, voltage class %(voltage_class)s") % rate.key._asdict())
        if rate.key.kind.is_per_trade_zone:
            names.append(rate.get_trade_zone_display())
        text = _(
            "%(name)s: %(figure)s from %(day)s. Withdraw it if it was entered under a wrong date, kind or "
            "operator. Calculations will go on as if it had never been entered; "
            "issued documents do not change."
        )
        return text % {
            "name": ", ".join(names),
            "figure": rate_figure(rate),
            "day": formats.day(rate.starts_on),
        }

    def audited(self) -> Rate:
        return self.rate

    def act(self, **cleaned: Any) -> HttpResponse:
        withdraw_rate(self.rate, ground=cleaned["ground"])
        messages.success(
            self.request,
            _("Withdrawn. Add the right rate, then close again any settled month that used this one."),
        )
        return redirect("admin:market_rate_changelist")
