"""A login's contracts, their sites and their deadlines."""

from functools import cached_property
from typing import Any

from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from billing.contracts import models
from billing.contracts.queries import OfferBook
from billing.obligations import queries as obligations
from billing.obligations.duties import Duty, Obligation, State
from offers.hours import Month
from offers.terms import ConsumerKind
from portal.accounts import addresses
from portal.api import tokens
from portal.api.base import ContractEndpoint, Endpoint, listing, operation
from portal.api.fields import Money, MonthField, Shape, one_of


class Consumer(Shape):
    name = serializers.CharField()
    kind = one_of(ConsumerKind)
    tax_id = serializers.CharField()
    vat_payer = serializers.BooleanField()


class Contract(Shape):
    account = serializers.CharField(source="contract.account")
    role = one_of(models.Membership.Role, help_text="Of the token’s login.")
    consumer = Consumer(source="contract.consumer")
    offer = serializers.SerializerMethodField()
    starts_on = serializers.DateField(source="contract.starts_on")
    ends_on = serializers.DateField(source="contract.ends_on", allow_null=True)
    set_off = serializers.BooleanField(source="contract.set_off")

    @cached_property
    def book(self) -> OfferBook:
        return OfferBook()

    def get_offer(self, membership: models.Membership) -> str | None:
        version = self.book.contract_version(membership.contract, timezone.localdate())
        return version.terms.code if version else None


class Site(serializers.ModelSerializer[models.Site]):
    zones = serializers.SerializerMethodField()

    class Meta:
        model = models.Site
        fields = read_only_fields = (
            *("eic", "address", "starts_on", "ends_on", "dso", "voltage_class", "group", "zones"),
            *("contracted_kw", "installed_kw", "export_kw"),
        )

    def get_zones(self, site: models.Site) -> int:
        return site.zones_in(Month.of(timezone.localdate()))


class Deadline(Shape):
    key = serializers.CharField(help_text="Stays the same when the date or the sum changes.")
    duty = one_of(Duty)
    title = serializers.CharField()
    due_on = serializers.DateField()
    state = serializers.SerializerMethodField()
    is_suppliers = serializers.BooleanField(help_text="The supplier is the one to act.")
    month = MonthField(allow_null=True)
    document = serializers.IntegerField(source="document.pk", allow_null=True)
    amount = Money(allow_null=True)

    @extend_schema_field(one_of(State))
    def get_state(self, obligation: Obligation) -> str:
        return obligation.state(timezone.localdate())


class DeadlineFilters(Shape):
    state = one_of(State, required=False)


class Contracts(Endpoint):
    @listing("listContracts", gives=Contract)
    def get(self) -> Any:
        """The contracts that the token reaches."""
        addresses.link_contracts(self.token.user)
        return tokens.memberships(self.token).prefetch_related("contract__offers")


class OneContract(ContractEndpoint):
    @operation("getContract", gives=Contract)
    def get(self) -> models.Membership:
        """A contract."""
        return self.membership


class Sites(ContractEndpoint):
    @listing("listSites", gives=Site)
    def get(self) -> Any:
        """A contract’s metering points, past and present."""
        return self.contract.sites.all()


class Deadlines(ContractEndpoint):
    @listing("listDeadlines", gives=Deadline, filters=DeadlineFilters)
    def get(self, state: str | None = None) -> list[Obligation]:
        """What is to be done and by when, earliest first."""
        today = timezone.localdate()
        found = obligations.calendar(self.contract, on=today)
        return [each for each in found if state in (None, each.state(today))]


urlpatterns = [
    path("contracts/", Contracts.as_view()),
    path("contracts/<account:account>/", OneContract.as_view()),
    path("contracts/<account:account>/sites/", Sites.as_view()),
    path("contracts/<account:account>/deadlines/", Deadlines.as_view()),
]
