"""The checks that keep a contract, its sites and its offers in agreement when staff edit them."""

from collections import Counter
from datetime import date

from django import forms
from django.utils.translation import gettext as _
from unfold.forms import PaginationInlineFormSet

from billing.contracts.models import Contract, NonHouseholdUse, Site
from billing.contracts.operations import check_overlaps
from billing.core import formats
from offers.terms import ConsumerKind
from portal.staff.fields import refusal_as_error


class ContractRows(PaginationInlineFormSet):
    """Rows that are checked against their contract, once it and each of them is sound in itself."""

    instance: Contract

    def clean(self) -> None:
        super().clean()
        if not any(self.errors) and self.instance.starts_on:
            kept = [form for form in self.forms if not (self.can_delete and self._should_delete_form(form))]
            self.check([form for form in kept if form.instance.pk or form.has_changed()])

    def check(self, rows: list[forms.ModelForm]) -> None:
        raise NotImplementedError


class SiteFormSet(ContractRows):
    def check(self, rows: list[forms.ModelForm]) -> None:
        contract = self.instance
        if not rows:
            raise forms.ValidationError(_("A contract needs at least one site."))
        for row in rows:
            site = row.instance
            if site.starts_on < contract.starts_on:
                message = _("A site cannot start before its contract, on %s.")
                row.add_error("starts_on", message % formats.day(contract.starts_on))
            if contract.ends_on and (site.ends_on or date.max) > contract.ends_on:
                message = _("A site must end by its contract’s last day, %s.")
                row.add_error("ends_on", message % formats.day(contract.ends_on))
        sites = [row.instance for row in rows]
        for eic, count in Counter(site.eic for site in sites).items():
            if count > 1:
                raise forms.ValidationError(_("The site %s is listed twice.") % eic)
        with refusal_as_error():
            check_overlaps(sites)


class SiteForm(forms.ModelForm[Site]):
    def clean(self) -> None:
        super().clean()
        for field in ("contracted_kw", "installed_kw", "export_kw"):
            if (self.cleaned_data.get(field) or 0) < 0:
                self.add_error(field, _("Power cannot be negative."))

    def _get_validation_exclusions(self) -> set[str]:
        # The formset finds the same clashes as the EIC's constraints, and names the other contract.
        return super()._get_validation_exclusions() | {"eic"}  # type: ignore[misc]


class OfferFormSet(ContractRows):
    def check(self, rows: list[forms.ModelForm]) -> None:
        if not any(row.instance.starts_on <= self.instance.starts_on for row in rows):
            message = _("A contract needs an offer from its first day, %s.")
            raise forms.ValidationError(message % formats.day(self.instance.starts_on))


class NonHouseholdUseForm(forms.ModelForm[NonHouseholdUse]):
    def clean(self) -> None:
        super().clean()
        site, month = self.cleaned_data.get("site"), self.cleaned_data.get("month")
        if site and site.contract.consumer.kind != ConsumerKind.HOUSEHOLD:
            self.add_error("site", _("This site is not a household’s."))
        elif site and month and not month.mask(site.starts_on, site.ends_on).any():
            self.add_error("month", _("The site is not supplied in that month."))
