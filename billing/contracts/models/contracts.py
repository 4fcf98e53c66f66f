from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.contracts.models.offers import Offer
from billing.core.models import MonthField, choices_of
from billing.market.models import TRADE_ZONES
from offers.hours import Month
from offers.pricing.market import TradeZone
from offers.terms import ConsumerKind, Group

CONSUMER_KINDS = {
    ConsumerKind.HOUSEHOLD: _("Household"),
    ConsumerKind.SOLE_TRADER: _("Sole trader"),
    ConsumerKind.COMPANY: _("Company"),
}
GROUPS = {Group.A: _("“a”, read by the hour"), Group.B: _("“b”, read by the month")}


def _ends_after_start(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(ends_on=None) | Q(ends_on__gte=F("starts_on")),
        name=name,
        violation_error_message=_("The last day cannot be before the first."),
    )


class Consumer(models.Model):
    """A person or business. The tax number is not unique: a company's branches share one."""

    name = models.CharField(_("name"), max_length=255)
    kind = models.CharField(_("kind"), max_length=12, choices=choices_of(CONSUMER_KINDS))
    tax_id = models.CharField(_("EDRPOU or RNOKPP"), max_length=10, blank=True, db_index=True)
    passport = models.CharField(_("passport, for a person with no tax number"), max_length=100, blank=True)
    vat_payer = models.BooleanField(_("VAT payer"), default=False)
    address = models.CharField(_("address"), max_length=400, blank=True)
    signer_position = models.CharField(_("signer’s position"), max_length=200, blank=True)
    signer_name = models.CharField(_("signer’s name"), max_length=200, blank=True)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("consumer")
        verbose_name_plural = _("consumers")

    def __str__(self) -> str:
        return self.name


class Contract(models.Model):
    """A supply contract. Its account number is also the contract's number."""

    account = models.CharField(_("account number"), max_length=20, unique=True)
    consumer = models.ForeignKey(
        Consumer, models.PROTECT, related_name="contracts", verbose_name=_("consumer")
    )
    starts_on = models.DateField(_("first day of supply"))
    ends_on = models.DateField(_("last day of supply"), null=True, blank=True)
    set_off = models.BooleanField(_("export is set off against import"), default=True)
    #: Lower case. Whoever verifies this address owns the contract in the cabinet.
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("phone"), max_length=20, blank=True)
    payout_iban = models.CharField(_("account for payouts"), max_length=29, blank=True)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        constraints = [_ends_after_start("contract_ends_after_it_starts")]
        indexes = [models.Index(Lower("email"), name="contract_by_email")]

    def __str__(self) -> str:
        return self.account

    # A run over many contracts has these two filled by `queries.in_full`.
    @cached_property
    def site_list(self) -> list["Site"]:
        return list(self.sites.all())

    @cached_property
    def offer_list(self) -> list["ContractOffer"]:
        return list(self.offers.all())


class ContractOffer(models.Model):
    """The offer that a contract is on from a day, until its next such row."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="offers", verbose_name=_("contract"))
    offer = models.ForeignKey(Offer, models.PROTECT, related_name="+", verbose_name=_("offer"))
    starts_on = models.DateField(_("in force from"))

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("contract’s offer")
        verbose_name_plural = _("contract’s offers")
        ordering = ["starts_on"]
        constraints = [models.UniqueConstraint(fields=["contract", "starts_on"], name="one_offer_a_day")]

    def __str__(self) -> str:
        return f"{self.offer}, {self.starts_on}"


class Site(models.Model):
    """A metering point for the time that it is in a contract, which lies within the contract's term."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="sites", verbose_name=_("contract"))
    eic = models.CharField(_("EIC"), max_length=16, db_index=True)
    address = models.CharField(_("address"), max_length=400)
    starts_on = models.DateField(_("first day of supply"))
    ends_on = models.DateField(_("last day of supply"), null=True, blank=True)
    dso = models.CharField(_("system operator"), max_length=8)
    voltage_class = models.PositiveSmallIntegerField(_("voltage class"), choices=[(1, "1"), (2, "2")])
    trade_zone = models.CharField(
        _("trade zone"), max_length=10, choices=choices_of(TRADE_ZONES), default=TradeZone.IPS.value
    )
    group = models.CharField(_("metering group"), max_length=1, choices=choices_of(GROUPS))
    contracted_kw = models.DecimalField(_("contracted power, kW"), max_digits=10, decimal_places=3)
    installed_kw = models.DecimalField(
        _("generator’s power, kW"), max_digits=10, decimal_places=3, null=True, blank=True
    )
    export_kw = models.DecimalField(
        _("permitted export power, kW"),
        max_digits=10,
        decimal_places=3,
        null=True,
        blank=True,
        help_text=_("Empty: the offer’s share of the contracted power."),
    )
    zones = models.PositiveSmallIntegerField(
        _("tariff zones"), choices=[(1, "1"), (2, "2"), (3, "3")], default=1
    )
    #: Agreed changes of `zones`, by the ISO date of a month's first day, until they replace it.
    coming_zones = models.JSONField(default=dict, blank=True, editable=False)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("site")
        verbose_name_plural = _("sites")
        ordering = ["id"]
        constraints = [
            _ends_after_start("site_ends_after_it_starts"),
            models.UniqueConstraint(fields=["contract", "eic"], name="one_eic_in_a_contract"),
            models.UniqueConstraint(
                fields=["eic"], condition=Q(ends_on=None), name="one_open_contract_per_eic"
            ),
        ]

    def __str__(self) -> str:
        return self.eic

    def zones_in(self, month: Month) -> int:
        begun = [day for day in self.coming_zones if day <= month.first_day.isoformat()]
        return self.coming_zones[max(begun)] if begun else self.zones


class NonHouseholdUse(models.Model):
    """Staff's finding that a household's site served other needs in a month."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="non_household_uses", verbose_name=_("site"))
    month = MonthField(_("month"))
    note = models.CharField(_("ground"), max_length=255)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("month of non-household use")
        verbose_name_plural = _("months of non-household use")
        constraints = [models.UniqueConstraint(fields=["site", "month"], name="one_use_a_month")]

    def __str__(self) -> str:
        return f"{self.site}, {self.month}"
