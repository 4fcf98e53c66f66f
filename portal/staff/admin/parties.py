from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Consumer, Site, Supplier, SystemOperator
from billing.core import codes
from offers.terms import ConsumerKind
from portal.staff import columns, contract_edits
from portal.staff.base import HistoryAdmin, NoDeleting, StaffAdmin
from portal.staff.fields import CleansCodes, refusal_as_error


@admin.register(Supplier)
class SupplierAdmin(NoDeleting, CleansCodes, HistoryAdmin):
    code_fields = {
        "tax_id": codes.edrpou,
        "phone": codes.phone,
        "email": codes.email,
        "energy_iban": codes.iban,
        "current_iban": codes.iban,
    }
    list_display = ("name", "tax_id", "phone", "email")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not Supplier.objects.exists()


@admin.register(SystemOperator)
class SystemOperatorAdmin(CleansCodes, StaffAdmin):
    code_fields = {"code": codes.edrpou}
    list_display = ("name", "code", "fault_phone")
    search_fields = ("name", "code")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        # Sites and rates refer to an operator by its code.
        return ("code",) if obj else ()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        is_named = obj is not None and Site.objects.filter(dso=obj.code).exists()
        return not is_named and super().has_delete_permission(request, obj)


class ConsumerForm(forms.ModelForm[Consumer]):
    def clean_tax_id(self) -> str:
        text, kind = self.cleaned_data["tax_id"], self.cleaned_data.get("kind", self.instance.kind)
        with refusal_as_error():
            if kind == ConsumerKind.COMPANY:
                return codes.edrpou(text)
            return codes.rnokpp(text) if text and kind else text


@admin.register(Consumer)
class ConsumerAdmin(NoDeleting, CleansCodes, HistoryAdmin):
    form = ConsumerForm
    code_fields = {"tax_id": codes.compact}
    list_display = ("name", "kind", "tax_id", "vat_payer")
    list_filter = ("kind", "vat_payer")
    search_fields = ("name", "tax_id", "contracts__account", "contracts__phone", "contracts__sites__eic")
    ordering = ("-pk",)
    sortable_by = ("tax_id",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        if obj is None:
            return ()
        if not any(map(contract_edits.is_in_use, obj.contracts.all())):
            return ("records",)
        # Another kind or number is another party, taxed otherwise, and needs a contract of its own.
        return ("kind", "tax_id", "records") if obj.tax_id else ("kind", "records")

    @admin.display(description=_("see also"))
    def records(self, consumer: Consumer) -> str:
        return columns.links([(reverse("admin:consumer", args=[consumer.pk]), _("The consumer’s page"))])
