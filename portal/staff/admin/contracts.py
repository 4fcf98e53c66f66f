from typing import Any

from django.contrib import admin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.admin import StackedInline, TabularInline
from unfold.views import ChangeList

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract, ContractOffer, Membership, NonHouseholdUse, Site
from billing.core import codes, formats
from billing.documents.models import Document
from billing.ledger import queries as ledger
from billing.ledger.models import Posting
from billing.lifecycle import requisites
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.settlements.models import Hold, Settlement
from portal.staff import columns, contract_edits
from portal.staff.base import HistoryAdmin, NoDeleting, ReadOnlyAdmin
from portal.staff.contract_forms import (
    ContractForm,
    MembershipFormSet,
    NonHouseholdUseForm,
    OfferFormSet,
    SiteForm,
    SiteFormSet,
)
from portal.staff.fields import CleansCodes
from portal.staff.filters import MonthFilter


class PartOfContract:
    """Rows that whoever may see or edit the contract may too: its checks need them all on the page."""

    extra = 0

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("contracts.change_contract" if obj else "contracts.add_contract")

    has_change_permission = has_delete_permission = has_add_permission


class SiteInline(NoDeleting, PartOfContract, CleansCodes, StackedInline):
    model = Site
    form = SiteForm
    formset = SiteFormSet
    code_fields = {"eic": codes.eic, "dso": codes.edrpou}
    tab = True


class OfferInline(PartOfContract, TabularInline):
    model = ContractOffer
    formset = OfferFormSet
    hide_title = True
    tab = True

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_add_permission(request, obj) and not (obj and contract_edits.is_in_use(obj))

    has_change_permission = has_delete_permission = has_add_permission


class MembershipInline(TabularInline):
    model = Membership
    formset = MembershipFormSet
    fields = ("user", "role")
    autocomplete_fields = ("user",)
    extra = 0
    hide_title = True
    tab = True


class ContractList(ChangeList):
    """Reads the balances of a whole page at once."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        balances = ledger.balances([contract.pk for contract in self.result_list])
        for contract in self.result_list:
            contract.listed_balance = balances[contract.pk]


@admin.register(Contract)
class ContractAdmin(NoDeleting, CleansCodes, HistoryAdmin):
    form = ContractForm
    code_fields = {
        "account": codes.compact,
        "email": codes.email,
        "phone": codes.phone,
        "payout_iban": codes.iban,
    }
    list_display = ("account", "consumer", "offer", "first_day", "last_day", "balance_uah")
    list_select_related = ("consumer",)
    list_filter = ("consumer__kind", "offers__offer")
    search_fields = ("account", "consumer__name", "consumer__tax_id", "email", "phone", "sites__eic")
    ordering = ("account",)
    sortable_by = ("account",)
    autocomplete_fields = ("consumer",)
    inlines = (SiteInline, OfferInline, MembershipInline)

    first_day = columns.day("starts_on", _("supplied from"))
    last_day = columns.day("ends_on", _("supplied until"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        return super().get_queryset(request).prefetch_related("offers__offer")

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return ContractList

    def get_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        details = ("consumer", "starts_on", "ends_on", "set_off", "email", "phone", "payout_iban")
        return ("account", "balance", "records", *details) if obj else ("account", *details)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        if obj is None:
            return ()
        # Issued documents and payments name the account number.
        fixed: tuple[str, ...] = ("account", "balance", "records")
        if contract_edits.is_in_use(obj):
            fixed += ("consumer", "starts_on", "ends_on")
            if not request.user.has_perm("lifecycle.change_request"):
                fixed += (*requisites.GUARDED, "set_off")
        return fixed

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if request.method != "POST" or not object_id or not object_id.isdecimal():
            return super().changeform_view(request, object_id, *args, **kwargs)
        # A close must not bill the contract between the form's checks and its saving.
        with transaction.atomic():
            lock_contracts(list(Contract.objects.filter(pk=object_id).values_list("pk", flat=True)))
            return super().changeform_view(request, object_id, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Contract, form: Any, change: bool) -> None:
        if not contract_edits.is_in_use(obj):
            super().save_model(request, obj, form, change)
        elif values := {name: form.cleaned_data[name] for name in form.changed_data}:
            contract_edits.change_details(obj.pk, values=values, on=timezone.localdate(), author=request.user)

    @admin.display(description=_("offer"))
    def offer(self, contract: Contract) -> str | None:
        day = max(timezone.localdate(), contract.starts_on)
        begun = [choice for choice in contract.offers.all() if choice.starts_on <= day]
        return begun[-1].offer.code if begun else None

    @admin.display(description=_("owes, UAH"))
    def balance_uah(self, contract: Any) -> str:
        return formats.money(contract.listed_balance.supply)

    @admin.display(description=_("balance"))
    def balance(self, contract: Contract) -> str:
        balance = ledger.balance(contract.pk)
        if balance.supply < 0:
            return _("UAH %s in the consumer’s favour") % formats.money(-balance.supply)
        return _("The consumer owes UAH %s") % formats.money(balance.supply)

    @admin.display(description=_("see also"))
    def records(self, contract: Contract) -> str:
        page = columns.links([(columns.consumer_page(contract), _("The consumer’s page"))])
        lists = columns.list_links([Settlement, Document, Posting, Hold], contract__id__exact=contract.pk)
        return format_html("{} · {}", page, lists)


@admin.register(Site)
class SiteAdmin(ReadOnlyAdmin):
    """For finding a site. It is edited on its contract's page."""

    list_display = ("eic", "contract", "consumer", "address", "group", "ends_on")
    list_select_related = ("contract__consumer",)
    list_filter = ("group", "voltage_class", "zones")
    search_fields = ("eic", "address", "contract__account", "contract__consumer__name")
    sortable_by = ("eic",)
    readonly_fields = ("records",)

    consumer = columns.consumer()

    @admin.display(description=_("see also"))
    def records(self, site: Site) -> str:
        return columns.list_links([HourlySeries, MonthlyVolume], eic=site.eic)


@admin.register(NonHouseholdUse)
class NonHouseholdUseAdmin(HistoryAdmin):
    form = NonHouseholdUseForm
    list_display = ("site", "month_name", "note")
    list_select_related = ("site",)
    list_filter = (MonthFilter,)
    search_fields = ("site__eic", "site__contract__account")
    ordering = ("-month",)
    autocomplete_fields = ("site",)

    month_name = columns.month()
