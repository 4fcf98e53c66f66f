from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.models.contracts import CONSUMER_KINDS, GROUPS
from offers import units
from offers.eligibility import Applicant, SiteFacts
from offers.hours import Month
from offers.pricing import ContractMonth, SiteMonth
from offers.terms import ConsumerKind, Group
from portal.showcase import meter_files, queries

_UNKNOWN = ("", _("I don’t know"))
_UNSAID = ("", _("Not chosen"))


def _kilowatts(label: StrOrPromise, help_text: StrOrPromise = "") -> forms.DecimalField:
    # Localised, so that a decimal comma is taken as well as a point.
    return forms.DecimalField(
        label=label,
        help_text=help_text,
        required=False,
        min_value=0,
        max_digits=10,
        decimal_places=3,
        localize=True,
        widget=forms.TextInput({"inputmode": "decimal"}),
    )


def _yes_or_no(label: StrOrPromise) -> forms.NullBooleanField:
    choices = [_UNSAID, ("true", _("Yes")), ("false", _("No"))]
    return forms.NullBooleanField(label=label, widget=forms.Select(choices=choices), required=False)


class QuestionsForm(forms.Form):
    """What decides which offers fit. A question that is unanswered, or answered wrongly, rules out none."""

    kind = forms.ChoiceField(
        label=_("Who you are"), choices=[_UNSAID, *CONSUMER_KINDS.items()], required=False
    )
    group = forms.ChoiceField(
        label=_("Metering group"),
        choices=[_UNKNOWN, *GROUPS.items()],
        required=False,
        help_text=_("It is in the metering point’s passport, or ask your system operator."),
    )
    contracted_kw = _kilowatts(_("Contracted power, kW"))
    installed_kw = _kilowatts(_("Solar panels or another generator, kW"), _("Enter 0 if you have none."))
    has_storage = _yes_or_no(_("Do you export from a battery?"))
    has_green_tariff = _yes_or_no(_("Are you on the green tariff?"))
    dso = forms.ChoiceField(label=_("Your system operator"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        dso = self.fields["dso"]
        assert isinstance(dso, forms.ChoiceField)
        dso.choices = [_UNSAID, *queries.operators()]

    def applicant(self) -> Applicant:
        self.is_valid()
        given = self.cleaned_data
        site = SiteFacts(
            group=Group(given["group"]) if given.get("group") else None,
            dso=given.get("dso") or None,
            contracted_kw=given.get("contracted_kw"),
            installed_kw=given.get("installed_kw"),
            export_kw=given.get("export_kw"),
            has_storage=given.get("has_storage"),
            has_green_tariff=given.get("has_green_tariff"),
        )
        return Applicant(kind=ConsumerKind(given["kind"]) if given.get("kind") else None, sites=[site])


class OwnHoursForm(QuestionsForm):
    """A file of readings, with the facts of its site that a price depends on."""

    readings = forms.FileField(
        label=_("File of hourly readings"),
        help_text=_("Excel or CSV, up to 2 MB: your operator’s file as it is, or our template."),
    )
    export_kw = _kilowatts(_("Permitted export power, kW"))
    voltage_class = forms.TypedChoiceField(
        label=_("Voltage class"),
        coerce=int,
        choices=[(2, _("2, below 27.5 kV")), (1, _("1, from 27.5 kV"))],
    )
    vat_payer = forms.BooleanField(label=_("I am a VAT payer"), required=False)

    field_order = [
        "readings",
        "kind",
        "dso",
        "voltage_class",
        "group",
        "contracted_kw",
        "installed_kw",
        "export_kw",
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("kind", "dso", "contracted_kw", "installed_kw"):
            self.fields[name].required = True

    def months(self, readings: meter_files.Readings) -> dict[Month, ContractMonth]:
        given = self.cleaned_data
        permitted: Decimal | None = given["export_kw"]
        site = SiteMonth(
            eic=str(_("The file")),
            dso=given["dso"],
            voltage_class=given["voltage_class"],
            contracted_w=units.whole(given["contracted_kw"], 3),
            installed_w=units.whole(given["installed_kw"], 3),
            permitted_w=None if permitted is None else units.whole(permitted, 3),
        )
        return {
            month: ContractMonth(
                periods=(),
                sites=[replace(site, metered=channels)],
                household=given["kind"] == ConsumerKind.HOUSEHOLD,
                vat_payer=given["vat_payer"],
            )
            for month, channels in readings.months.items()
        }
