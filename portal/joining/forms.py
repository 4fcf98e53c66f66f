from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.applications import identifiers, queries, readiness
from billing.applications.models import Application, ApplicationSite
from billing.contracts.criteria import STATEMENTS
from billing.contracts.models.contracts import CONSUMER_KINDS
from billing.core import codes, formats
from billing.core.models import choices_of
from offers import joining_dates
from offers.terms import ConsumerKind, Terms


class CodeField(forms.CharField):
    """Has room for the spaces that people type. `DraftForm` checks it."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "max_length": 80})


class PowerField(forms.DecimalField):
    """Takes a decimal comma or a point in either language."""

    def __init__(self, **kwargs: Any) -> None:
        least = Decimal("0.001") if kwargs["required"] else Decimal(0)
        super().__init__(
            **{**kwargs, "min_value": least, "widget": forms.TextInput({"inputmode": "decimal"})}
        )

    def to_python(self, value: Any) -> Any:
        return super().to_python(codes.compact(str(value or "")).replace(",", "."))

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class DraftForm(forms.ModelForm[Any]):
    """Only reads and checks: an operation stores its `cleaned_data`."""

    def __init__(self, *args: Any, terms: Terms, on: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fit(terms, on)
        for name in identifiers.FIELDS & self.fields.keys():
            self.fields[name].widget.attrs |= {"data-check": name, "spellcheck": "false"}

    def fit(self, terms: Terms, on: date) -> None:
        """Ask only what this offer needs."""

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        for name in identifiers.FIELDS & {name for name, value in cleaned.items() if value}:
            try:
                cleaned[name] = identifiers.clean(name, cleaned[name], kind=cleaned.get("kind", ""))
            except codes.InvalidCodeError as error:
                self.add_error(name, str(error))
        return cleaned


class ApplicantForm(DraftForm):
    # The browser would insist on a tax number even after a passport has been typed.
    use_required_attribute = False

    kind = forms.ChoiceField(
        label=_("Who is applying"), choices=choices_of(CONSUMER_KINDS), widget=forms.RadioSelect
    )

    class Meta:
        model = Application
        fields = (
            *("kind", "name", "tax_id", "passport", "unzr", "address", "signer_name", "signer_position"),
            *("single_tax", "vat_payer", "is_protected", "benefits", "phone", "channel"),
        )
        field_classes = dict.fromkeys(("tax_id", "passport", "unzr", "phone"), CodeField)
        widgets = {
            "tax_id": forms.TextInput({"inputmode": "numeric"}),
            "phone": forms.TelInput({"autocomplete": "tel"}),
        }
        help_texts = {
            "tax_id": _("8 digits for a company, 10 for a person."),
            "unzr": _("The record number on an ID card or a biometric passport."),
            "signer_name": _("For a company, or when a representative signs."),
        }

    def fit(self, terms: Terms, on: date) -> None:
        kinds = [kind.value for kind in terms.criteria.kinds]
        self.initial["kind"] = self.instance.kind if self.instance.kind in kinds else kinds[0]
        self.fields["tax_id"].required = not self.data.get("passport", self.instance.passport)
        # Only the widget narrows: a program that sends another kind is told the offer's own criterion.
        offered = [choice for choice in choices_of(CONSUMER_KINDS) if choice[0] in kinds]
        self.fields["kind"].widget = forms.RadioSelect(choices=offered) if kinds[1:] else forms.HiddenInput()
        if ConsumerKind.COMPANY not in terms.criteria.kinds:
            self.fields["name"].label = _("Surname, name and patronymic")
            self.fields["tax_id"].label = _("RNOKPP")
            self.fields["tax_id"].help_text = _("Your tax number, 10 digits.")
            self.fields["signer_name"].help_text = _("Only when a representative signs.")


class SiteForm(DraftForm):
    class Meta:
        model = ApplicationSite
        fields = (
            *("eic", "type", "address", "right", "dso", "voltage_class", "group", "zones"),
            *("contracted_kw", "installed_kw", "export_kw", "has_storage", "has_green_tariff"),
        )
        field_classes = {
            "eic": CodeField,
            **dict.fromkeys(("contracted_kw", "installed_kw", "export_kw"), PowerField),
        }
        help_texts = {
            "eic": _("16 characters, printed on your bill and in the distribution contract."),
            "type": _("A house, a flat, a shop, a workshop…"),
            "voltage_class": _("Class 2 is below 27.5 kV, as nearly all homes and offices are."),
            "group": _("It is in the metering point’s passport, or ask your system operator."),
            "zones": _("1 for an ordinary meter, 2 for a day and night one."),
            "installed_kw": _("Of your solar panels or other generation."),
            "export_kw": _("Empty: the offer’s share of the contracted power."),
        }

    def fit(self, terms: Terms, on: date) -> None:
        self.fields["dso"] = forms.ChoiceField(
            label=capfirst(_("system operator")),
            help_text=_("The company whose lines the site is connected to."),
            choices=[("", "—"), *queries.operators(terms).items()],
        )
        self.fields["installed_kw"].required = terms.criteria.needs == "generator"
        self.initial["group"] = self.instance.group or terms.criteria.group
        if not terms.export:
            del self.fields["export_kw"]


class SupplyForm(DraftForm):
    class Meta:
        model = Application
        fields = ("present_supplier", "starts_on", "payout_iban", "set_off")
        field_classes = {"payout_iban": CodeField}
        widgets = {"starts_on": forms.DateInput({"type": "date"}, format="%Y-%m-%d")}
        help_texts = {
            "present_supplier": _("If you are switching to us from another supplier."),
            "payout_iban": _("An IBAN in your own name, for export payments and refunds."),
        }

    def fit(self, terms: Terms, on: date) -> None:
        new, switch = (
            joining_dates.earliest_start(terms.lifecycle, signed_on=on, is_switching=is_switching)
            for is_switching in (False, True)
        )
        hint = _("Supply can start on %s at the earliest.") % formats.day(new)
        if switch != new:
            hint += " " + _("When switching from another supplier: %s.") % formats.day(switch)
        self.fields["starts_on"].help_text = hint
        self.initial["starts_on"] = self.instance.starts_on or new
        self.fields["payout_iban"].required = bool(terms.export)
        if not readiness.may_decline_set_off(self.instance, terms):
            self.fields["set_off"] = forms.BooleanField(disabled=True, widget=forms.HiddenInput)
            self.initial["set_off"] = True


class ConsentForm(DraftForm):
    consents = forms.BooleanField(
        label=_(
            "I join the contract on this offer’s terms and consent to the processing of my personal data."
        ),
        required=False,
    )

    class Meta:
        model = Application
        fields = ("statements", "consents")

    def fit(self, terms: Terms, on: date) -> None:
        self.fields["statements"] = forms.MultipleChoiceField(
            label=_("I confirm each of these"),
            choices=[(each.value, STATEMENTS[each]) for each in terms.criteria.statements],
            widget=forms.CheckboxSelectMultiple if terms.criteria.statements else forms.MultipleHiddenInput,
            required=False,
        )
