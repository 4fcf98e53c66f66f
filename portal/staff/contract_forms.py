"""The checks that keep a contract, its sites and its offers in agreement when staff edit them."""

from collections import Counter
from datetime import date

from django import forms
from django.utils.translation import gettext as _
from unfold.forms import PaginationInlineFormSet

from billing.contracts.models import Contract, Membership, NonHouseholdUse, Site
from billing.contracts.operations import check_overlaps
from billing.contracts.team import COLLEAGUE_ROLES
from billing.core import formats
from billing.lifecycle.models import Request
from offers.terms import ConsumerKind
from portal.staff import contract_edits
from portal.staff.fields import refusal_as_error

_PLACE = {"eic", "starts_on", "ends_on", "zones"}


class ContractForm(forms.ModelForm[Contract]):
    def clean(self) -> None:
        super().clean()
        if not contract_edits.is_in_use(contract := self.instance):
            return
        if "email" in self.changed_data and self.cleaned_data.get("email") == "":
            self.add_error("email", _("With no address, nobody would own the contract in the cabinet."))
        for asked in contract.requests.filter(kind=Request.Kind.REQUISITES, state=Request.State.OPEN):
            for name in set(asked.requisites) & set(self.changed_data):
                self.add_error(name, _("The consumer has asked to change this. Answer that request first."))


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
        if contract.pk and (moved := [row for row in rows if _PLACE & set(row.changed_data)]):
            self._check_billed_days(moved)
            if not any(self.errors) and contract.ends_on not in {site.ends_on for site in sites}:
                message = _("A contract’s last site ends with the contract. Record the leaving instead.")
                raise forms.ValidationError(message)

    def _check_billed_days(self, rows: list[forms.ModelForm]) -> None:
        through = contract_edits.billed_through(self.instance)
        if through == date.min:
            return
        message = _("Supply is billed through %s, and this would change those bills.") % formats.day(through)
        for row in rows:
            site, start = row.instance, row.initial.get("starts_on") or date.max
            refused = set()
            if min(start, site.starts_on) <= through:
                refused = {"starts_on", "eic", "zones"} if site.pk else {"starts_on"}
            if site.pk and min(row.initial["ends_on"] or date.max, site.ends_on or date.max) < through:
                refused.add("ends_on")
            for name in refused & set(row.changed_data):
                row.add_error(name, message)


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


class MembershipFormSet(ContractRows):
    """Staff do for an owner what the owner could: they add, change and remove colleagues."""

    def check(self, rows: list[forms.ModelForm]) -> None:
        for row in self.forms:
            member = row.instance
            if not row.has_changed():
                continue
            # An owner who is tied to no address could be removed in no other way.
            if row.initial.get("role") == Membership.Role.OWNER and (member.linked_email or row in rows):
                raise forms.ValidationError(_("An owner’s access follows the contract’s e-mail address."))
            if row not in rows:
                continue
            if member.role not in COLLEAGUE_ROLES:
                row.add_error("role", _("A colleague can be a viewer, an accountant or a signer."))
            elif member.user.is_staff:
                row.add_error("user", _("A member of staff gets access only by the owner’s invitation."))
            elif not member.pk:
                member.linked_email = self.instance.email.lower()


class NonHouseholdUseForm(forms.ModelForm[NonHouseholdUse]):
    def clean(self) -> None:
        super().clean()
        site, month = self.cleaned_data.get("site"), self.cleaned_data.get("month")
        if site and site.contract.consumer.kind != ConsumerKind.HOUSEHOLD:
            self.add_error("site", _("This site is not a household’s."))
        elif site and month and not month.mask(site.starts_on, site.ends_on).any():
            self.add_error("month", _("The site is not supplied in that month."))
