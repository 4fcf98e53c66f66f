"""Settled months, documents and the balance."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from rest_framework import serializers

from billing.documents import files, models
from billing.documents.queries import with_due_dates
from billing.ledger import queries as ledger
from billing.ledger.allocation import Debt
from billing.ledger.debts import charge_debts, supply_debts
from billing.settlements.queries import settlements
from offers.hours import Month
from offers.pricing import LineKind
from portal.api.base import ContractEndpoint, download, listing, operation
from portal.api.fields import Day, Energy, Money, MonthField, Shape, one_of
from portal.cabinet import queries
from portal.cabinet.downloads import note_opening


class Settlement(Shape):
    month = MonthField()
    revision = serializers.IntegerField(help_text="Rises with each correction.")
    issued_on = serializers.DateField()
    act = serializers.IntegerField(source="act_id", help_text="The id of its document.")
    import_kwh = Energy(source="import_wh")
    export_kwh = Energy(source="export_wh")
    import_net = Money()
    import_vat = Money()
    export_net = Money()
    export_vat = Money()
    income_tax = Money()
    military_levy = Money()
    balance = Money(help_text="Before advances and payments. Negative: the supplier pays.")


class Line(Shape):
    kind = one_of(LineKind)
    eic = serializers.CharField(help_text="Empty for a line of the whole contract.")
    zone = serializers.CharField(allow_null=True)
    kwh = Energy(source="wh")
    price = serializers.DecimalField(
        None, 5, allow_null=True, help_text="Hryvnias per kWh. The average, if it varied."
    )
    amount = Money()
    with_vat = serializers.BooleanField(help_text="The price and amount include VAT.")


class Lines(serializers.ListSerializer[Any]):
    def get_attribute(self, instance: Any) -> list[Any]:
        act = instance.content
        return [item for part in (*act.supplied, act.bought) if part for item in part.items]


class SettlementInFull(Settlement):
    lines = Lines(child=Line())


class SettlementFilters(Shape):
    first = MonthField(source="month__gte", required=False)
    last = MonthField(source="month__lte", required=False)


class Document(Shape):
    id = serializers.IntegerField()
    number = serializers.CharField()
    kind = one_of(models.Document.Kind)
    month = MonthField(allow_null=True)
    issued_on = serializers.DateField()
    due_on = serializers.DateField(source="payable_on", allow_null=True, help_text="As it now stands.")
    total = Money()
    corrects = serializers.IntegerField(source="corrects_id", allow_null=True)


class DocumentFilters(Shape):
    kind = one_of(models.Document.Kind, required=False)
    month = MonthField(required=False)
    issued_from = Day(source="issued_on__gte", required=False)
    issued_through = Day(source="issued_on__lte", required=False)


class Unpaid(Shape):
    document = serializers.IntegerField(source="document.pk", allow_null=True)
    number = serializers.CharField(source="document.number", allow_null=True)
    month = MonthField(allow_null=True)
    due_on = serializers.DateField()
    amount = Money()
    left = Money()
    is_overdue = serializers.SerializerMethodField()

    def get_is_overdue(self, debt: Debt) -> bool:
        return debt.due_on < timezone.localdate()


class Balance(Shape):
    to_pay = Money(help_text="For energy, distribution and advances.")
    to_receive = Money(help_text="For export, and any overpayment.")
    charges = Money(help_text="Late charges and fines, which are paid to another account.")
    unpaid = Unpaid(many=True, help_text="What `to_pay` is made of. An opening debt has no document.")
    unpaid_charges = Unpaid(many=True)


class Settlements(ContractEndpoint):
    @listing("listSettlements", gives=Settlement, filters=SettlementFilters)
    def get(self, **filters: Month) -> Any:
        """The settled months as they now stand, latest first."""
        return settlements().filter(contract=self.contract, **filters).defer("basis_json").order_by("-month")


class OneSettlement(ContractEndpoint):
    @operation("getSettlement", gives=SettlementInFull)
    def get(self, month: Month) -> Any:
        """A settled month with its lines."""
        if (settlement := queries.settlement(self.contract, month)) is None:
            raise Http404
        return settlement


class Documents(ContractEndpoint):
    @listing("listDocuments", gives=Document, filters=DocumentFilters)
    def get(self, **filters: Any) -> Any:
        """Invoices, acts and other documents, latest month first."""
        return with_due_dates(queries.documents(self.contract).filter(**filters))


class OneDocument(ContractEndpoint):
    @operation("getDocument", gives=Document)
    def get(self, pk: int) -> models.Document:
        """A document’s number, dates and total."""
        return get_object_or_404(with_due_dates(queries.documents(self.contract)), pk=pk)


class DocumentPdf(ContractEndpoint):
    @download("getDocumentPdf")
    def get(self, pk: int) -> tuple[str, bytes]:
        """A document’s PDF.

        Where the offer counts its terms from the opening of a document, this download is that opening.
        """
        document = get_object_or_404(self.contract.documents, pk=pk)
        data = files.pdf(document)
        note_opening(self.request, self.membership, [document])
        return files.file_name(document), data


class TheBalance(ContractEndpoint):
    @operation("getBalance", gives=Balance)
    def get(self) -> dict[str, Any]:
        """What each side owes, with the unpaid invoices."""
        debts, charges = supply_debts(self.contract.pk), charge_debts(self.contract.pk)
        standing = queries.standing(ledger.balance(self.contract.pk), debts)
        return {**standing._asdict(), "unpaid": debts.unpaid, "unpaid_charges": charges.unpaid}


urlpatterns = [
    path("contracts/<account:account>/settlements/", Settlements.as_view()),
    path("contracts/<account:account>/settlements/<month:month>/", OneSettlement.as_view()),
    path("contracts/<account:account>/documents/", Documents.as_view()),
    path("contracts/<account:account>/documents/<int:pk>/", OneDocument.as_view()),
    path("contracts/<account:account>/documents/<int:pk>/pdf/", DocumentPdf.as_view()),
    path("contracts/<account:account>/balance/", TheBalance.as_view()),
]
