from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.core import packing
from billing.core.models import AppendOnly, MonthField, choices_of
from offers.hours import Hourly
from offers.pricing.market import RateKey, RateKind, TradeZone

RATE_KINDS = {
    RateKind.TRANSMISSION: _("Transmission tariff"),
    RateKind.DISTRIBUTION: _("Distribution tariff"),
    RateKind.HOUSEHOLD: _("Household price with VAT"),
    RateKind.VAT: _("VAT"),
    RateKind.INCOME_TAX: _("Personal income tax"),
    RateKind.MILITARY_LEVY: _("Military levy"),
    RateKind.NBU_RATE: _("NBU policy rate"),
    RateKind.UNIVERSAL: _("Universal-service price"),
    RateKind.PURCHASE_B: _("Average purchase price, group “b”"),
    RateKind.PURCHASE_B_PUBLISHED: _("Published purchase price, group “b”"),
    RateKind.DAM_AVERAGE: _("Average day-ahead price"),
    RateKind.IMBALANCE_POSITIVE: _("Positive imbalance price"),
    RateKind.IMBALANCE_NEGATIVE: _("Negative imbalance price"),
    RateKind.CPI: _("Consumer price index"),
}
#: The kinds that no month's settlement uses.
NOT_BILLED = (RateKind.CPI, RateKind.NBU_RATE, RateKind.PURCHASE_B_PUBLISHED)
TRADE_ZONES = {TradeZone.IPS: _("IPS of Ukraine"), TradeZone.BURSHTYN: _("Burshtyn island")}


class PriceMonth(AppendOnly):
    """One version of a month's day-ahead prices."""

    month = MonthField(_("month"))
    version = models.PositiveIntegerField(_("version"))
    packed = models.BinaryField()
    missing_hours = models.PositiveSmallIntegerField(_("hours with no value"))
    source = models.CharField(_("source"), max_length=255, blank=True)
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("day-ahead prices of a month")
        verbose_name_plural = _("day-ahead prices")
        constraints = [models.UniqueConstraint(fields=["month", "version"], name="one_price_version")]

    def __str__(self) -> str:
        return f"{self.month} v{self.version}"

    @property
    def prices(self) -> Hourly:
        """Kopecks per MWh."""
        return packing.unpack(self.packed)[0]


class Rate(AppendOnly):
    """One version of a dated figure. `RateKind` tells its unit, and how long it lasts."""

    kind = models.CharField(_("kind"), max_length=24, choices=choices_of(RATE_KINDS))
    dso = models.CharField(_("system operator"), max_length=8, blank=True)
    #: 0 where the kind does not depend on it.
    voltage_class = models.PositiveSmallIntegerField(_("voltage class"), default=0)
    trade_zone = models.CharField(
        _("trade zone"), max_length=10, choices=choices_of(TRADE_ZONES), default=TradeZone.IPS.value
    )
    starts_on = models.DateField(_("in force from"))
    version = models.PositiveIntegerField(_("version"))
    value = models.DecimalField(_("value"), max_digits=14, decimal_places=5)
    #: This version takes the date's rate back. It repeats the value, and its `source` is the ground.
    is_withdrawn = models.BooleanField(default=False)
    source = models.CharField(_("source"), max_length=255, blank=True)
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("rate")
        verbose_name_plural = _("rates")
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "dso", "voltage_class", "trade_zone", "starts_on", "version"],
                name="one_rate_version",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.starts_on}"

    @property
    def key(self) -> RateKey:
        return RateKey(RateKind(self.kind), self.dso, self.voltage_class, TradeZone(self.trade_zone))


class Emergency(models.Model):
    """An emergency that the transmission operator announced in the national grid."""

    announced_on = models.DateField(_("announced"), unique=True)
    ended_on = models.DateField(_("ended"), null=True, blank=True)

    class Meta:
        verbose_name = _("grid emergency")
        verbose_name_plural = _("grid emergencies")
        ordering = ["announced_on"]
        constraints = [
            models.CheckConstraint(
                condition=Q(ended_on=None) | Q(ended_on__gte=F("announced_on")),
                name="emergency_ends_after_it_starts",
                violation_error_message=_("An emergency cannot end before it is announced."),
            )
        ]

    def __str__(self) -> str:
        return str(self.announced_on)


class CalendarException(models.Model):
    """A weekday that is a day off, or a Saturday or Sunday that is worked."""

    day = models.DateField(_("date"), unique=True)
    is_working = models.BooleanField(_("working day"), default=False)
    note = models.CharField(_("note"), max_length=255, blank=True)

    class Meta:
        verbose_name = _("calendar exception")
        verbose_name_plural = _("calendar exceptions")
        ordering = ["day"]

    def __str__(self) -> str:
        return str(self.day)
