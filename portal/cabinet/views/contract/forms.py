from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.contracts.criteria import STATEMENTS
from billing.contracts.models import OfferVersion
from billing.core import formats
from billing.lifecycle import requisites
from billing.lifecycle.models import LONGEST_TEXT, Request
from billing.lifecycle.operations.details import CLEANERS, NEVER_BLANK
from billing.lifecycle.queries import Standing
from offers import units
from offers.terms import ConsumerKind
from portal.days import DayField
from portal.staff.fields import CodeField, FigureField

_ZONES = {1: _("One zone"), 2: _("Two zones"), 3: _("Three zones")}


def _day_picker(earliest: date) -> forms.DateInput:
    return forms.DateInput(format="%Y-%m-%d", attrs={"type": "date", "min": earliest.isoformat()})


class NoticeForm(forms.Form):
    last_day = DayField(label=_("Last day of supply"))
    readings_agreed = forms.BooleanField(
        label=_("The final readings are agreed with the system operator"), required=False
    )

    def __init__(self, data: Any, life: Standing) -> None:
        super().__init__(data)
        if life.version is None:
            return
        usual, quick = life.earliest_last_day(), life.earliest_last_day(readings_agreed=True)
        self.fields["last_day"].widget = _day_picker(quick)
        self.fields["last_day"].initial = usual
        self.fields["last_day"].help_text = _("The earliest last day of supply is %s.") % formats.day(usual)
        if quick == usual:
            del self.fields["readings_agreed"]
        else:
            self.fields["readings_agreed"].help_text = _("Then you can leave as early as %s.") % formats.day(
                quick
            )


class StatusForm(forms.Form):
    starts_on = DayField(label=_("First day without active status"))

    def __init__(self, data: Any, life: Standing) -> None:
        super().__init__(data)
        self.fields["starts_on"].widget = _day_picker(life.on)


class OfferForm(forms.Form):
    def __init__(self, data: Any, life: Standing, version: OfferVersion, zones: str | None) -> None:
        super().__init__(data)
        terms = version.terms
        # On other days the consumer would agree to terms that the page does not show.
        days = [day for day in life.change_days if life.book.version_on(version.offer_id, day) == version]
        self.fields["starts_on"] = forms.TypedChoiceField(
            label=_("From which day"),
            choices=[(day.isoformat(), formats.day(day)) for day in days],
            coerce=date.fromisoformat,
        )
        if counts := sorted(len(plan.zones) for plan in terms.supply.zone_plans):
            self.fields["zones"] = forms.TypedChoiceField(
                label=_("Zones of the day"),
                choices=[("", _("Keep as now")), *((count, _ZONES[count]) for count in (1, *counts))],
                coerce=int,
                empty_value=None,
                required=False,
                initial=zones,
                help_text=_("For every site. The meter must be set up for these zones."),
            )
        self._statements = terms.criteria.statements
        for statement in self._statements:
            self.fields[statement] = forms.BooleanField(label=STATEMENTS[statement])

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values["confirmed"] = [each.value for each in self._statements if values.pop(each, False)]
        return values


class RequisitesForm(forms.Form):
    def __init__(self, data: Any, life: Standing) -> None:
        stored = requisites.of(life.contract)
        super().__init__(data, initial=stored)
        if life.contract.consumer.kind == ConsumerKind.HOUSEHOLD:
            stored = {
                n: v for n, v in stored.items() if n not in ("signer_position", "signer_name", "vat_payer")
            }
        for name, value in stored.items():
            options: dict[str, Any] = {"label": requisites.label(name), "required": name in NEVER_BLANK}
            if isinstance(value, bool):
                self.fields[name] = forms.BooleanField(**options)
            elif name in CLEANERS:
                self.fields[name] = CodeField(_unless_stored(value, CLEANERS[name]), **options)
            else:
                longest = getattr(requisites.FIELDS[name], "max_length", None)
                self.fields[name] = forms.CharField(max_length=longest, **options)
        self.fields["email"].required = bool(stored["email"])
        self.fields["email"].help_text = _(
            "Whoever confirms this address owns the contract in the cabinet. "
            "Once a change is approved, the former address loses its access."
        )
        self.fields["payout_iban"].help_text = _(
            "Until we approve a new account, payouts go to the former one."
        )

    @property
    def at_once(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in requisites.AT_ONCE]

    @property
    def after_approval(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in requisites.AT_ONCE]

    @property
    def is_guarded(self) -> bool:
        return self.is_valid() and any(name in self.changed_data for name in requisites.GUARDED)


def _unless_stored(stored: str, clean: Callable[[str], str]) -> Callable[[str], str]:
    """An odd value from before must not block a change of another field."""
    return lambda text: text if text == stored else clean(text)


class RequestForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What it is about"),
        choices=[(kind.value, kind.label) for kind in Request.LETTERS],
        initial=Request.Kind.QUESTION,
        widget=forms.RadioSelect,
    )
    text = forms.CharField(
        label=_("Your message"), max_length=LONGEST_TEXT, widget=forms.Textarea({"rows": 6})
    )
    amount = FigureField(
        label=_("Amount to return, UAH"),
        help_text=_("Only for a refund."),
        required=False,
        max_digits=12,
        decimal_places=2,
        widget=forms.TextInput({"inputmode": "decimal"}),
    )

    def clean_amount(self) -> int | None:
        amount = self.cleaned_data["amount"]
        return None if amount is None else units.whole(amount, 2)
