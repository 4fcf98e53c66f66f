"""The offers on sale, and what a month would cost on each."""

from typing import Any

import numpy as np
from django.http import Http404
from django.urls import path
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from rest_framework import serializers

from billing.contracts.on_offer import OpenOffer, open_offers
from billing.contracts.queries import OfferBook
from billing.core import packing
from billing.settlements.comparing import compare_hours
from offers import units
from offers.eligibility import Applicant, SiteFacts
from offers.hours import Month
from offers.pricing import ContractMonth, SiteMonth
from offers.terms import ConsumerKind, Group
from portal.api.base import Endpoint, listing, operation
from portal.api.fields import Money, MonthField, Shape, Thousandths, one_of, texts
from portal.api.limits import CallerLimit, QuoteLimit
from portal.showcase.queries import in_plain_words, national_rates


class Offer(Shape):
    code = serializers.CharField(source="terms.code")
    name = serializers.SerializerMethodField()
    summary = serializers.SerializerMethodField()
    version = serializers.IntegerField(source="version.version")
    effective_from = serializers.DateField(source="version.effective_from")
    changes_on = serializers.DateField(
        source="coming.effective_from", allow_null=True, help_text="When announced new terms take effect."
    )

    def get_name(self, offer: OpenOffer) -> str:
        return offer.terms.name.in_language(get_language())

    def get_summary(self, offer: OpenOffer) -> str:
        return offer.terms.summary.in_language(get_language())


class Section(Shape):
    title = serializers.CharField()
    sentences = texts()


class OfferInFull(Shape):
    offer = Offer()
    sections = Section(many=True, help_text="The terms in plain words.")
    terms = serializers.DictField(help_text="The terms that bills are calculated by.")


class OfferFilters(Shape):
    kind = one_of(ConsumerKind, required=False, help_text="Only those open to this kind of consumer.")


def _hourly() -> serializers.ListField:
    return serializers.ListField(
        child=Thousandths(), required=False, max_length=745, help_text="kWh in each hour of the month."
    )


class Case(Shape):
    month = MonthField()
    kind = one_of(ConsumerKind)
    vat_payer = serializers.BooleanField(default=False)
    dso = serializers.RegexField("^[0-9]{8}$", help_text="The system operator’s EDRPOU code.")
    voltage_class = serializers.ChoiceField([1, 2])
    contracted_kw = Thousandths(source="contracted_w")
    installed_kw = Thousandths(source="installed_w", required=False)
    export_kw = Thousandths(source="permitted_w", required=False)
    kwh = Thousandths(source="volume_wh", required=False)
    import_kwh = _hourly()
    export_kwh = _hourly()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("volume_wh" in attrs) == ("import_kwh" in attrs) or {"volume_wh", "export_kwh"} <= attrs.keys():
            raise serializers.ValidationError(_("Give either the month’s volume or its hours."))
        hours = attrs["month"].hours
        for name in sorted({"import_kwh", "export_kwh"} & attrs.keys()):
            if len(attrs[name]) != hours:
                raise serializers.ValidationError({name: _("Hours in this month: %d.") % hours})
            if max(attrs[name]) > packing.LARGEST:
                raise serializers.ValidationError({name: _("An hour’s value is too large.")})
        return attrs


class Cost(Shape):
    offer = serializers.CharField(source="terms.code")
    zones = serializers.IntegerField(allow_null=True)
    balance = Money(source="total", help_text="With VAT. Negative: the supplier pays.")


class Exclusion(Shape):
    offer = serializers.CharField(source="terms.code")
    reasons = texts()


class Quote(Shape):
    ranked = Cost(many=True, help_text="Cheapest first.")
    unpriced = Exclusion(many=True, help_text="They fit, but a price or rate of the month is missing.")
    unfit = Exclusion(many=True)


class Offers(Endpoint):
    reads = None

    @listing("listOffers", gives=Offer, filters=OfferFilters)
    def get(self, kind: str | None = None) -> list[OpenOffer]:
        """The offers open to new consumers."""
        offers = open_offers(OfferBook(), on=timezone.localdate())
        return [offer for offer in offers if kind is None or kind in offer.terms.criteria.kinds]


class OneOffer(Endpoint):
    reads = None

    @operation("getOffer", gives=OfferInFull)
    def get(self, code: str) -> dict[str, Any]:
        """An offer’s terms."""
        offer, today = on_sale(code), timezone.localdate()
        if offer is None:
            raise Http404
        sections = in_plain_words(offer.terms, national_rates(today))
        return {"offer": offer, "sections": sections, "terms": offer.terms.model_dump(mode="json")}


class Quotes(Endpoint):
    throttle_classes = [CallerLimit, QuoteLimit]

    @operation(
        "quote",
        takes=Case,
        gives=Quote,
        example={
            "month": "2026-03",
            "kind": "company",
            "dso": "00131512",
            "voltage_class": 2,
            "contracted_kw": "40",
            "kwh": "1000",
        },
    )
    def post(
        self,
        month: Month,
        kind: str,
        vat_payer: bool,
        import_kwh: list[int] | None = None,
        export_kwh: list[int] | None = None,
        **facts: Any,
    ) -> Any:
        """What one site’s month would cost on each offer.

        Give `kwh` for a site read by the month, or `import_kwh` and `export_kwh` for one read by the hour.
        Today’s terms are applied to that month’s prices and rates. Nothing is stored.
        """
        metered = np.array([import_kwh, export_kwh or [0] * month.hours], np.int64) if import_kwh else None
        site = SiteMonth(eic=_("The site"), metered=metered, read_monthly=metered is None, **facts)
        known = SiteFacts(
            group=Group.B if site.read_monthly else Group.A,
            dso=site.dso,
            contracted_kw=units.kilo(site.contracted_w),
            installed_kw=units.kilo(site.installed_w),
            export_kw=None if site.permitted_w is None else units.kilo(site.permitted_w),
        )
        case = ContractMonth(
            periods=(), sites=[site], household=kind == ConsumerKind.HOUSEHOLD, vat_payer=vat_payer
        )
        applicant = Applicant(kind=ConsumerKind(kind), sites=[known])
        return compare_hours({month: case}, applicant, on=timezone.localdate())


def on_sale(code: str) -> OpenOffer | None:
    offers = open_offers(OfferBook(), on=timezone.localdate())
    return next((offer for offer in offers if offer.terms.code == code), None)


urlpatterns = [
    path("offers/", Offers.as_view()),
    path("offers/<slug:code>/", OneOffer.as_view()),
    path("quotes/", Quotes.as_view()),
]
