from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.core import packing
from billing.core.models import AppendOnly, MonthField
from offers.hours import Hourly


class VersionedVolume(AppendOnly):
    """One version of something known about a metering point's month. The highest version stands."""

    eic = models.CharField(_("EIC"), max_length=16)
    month = MonthField(_("month"))
    version = models.PositiveIntegerField(_("version"))
    source = models.CharField(_("source"), max_length=255, blank=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("author"),
    )
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.eic}, {self.month} v{self.version}"


class HourlySeries(VersionedVolume):
    """A month of import and export by the hour, as metered or forecast, before netting."""

    class Kind(models.TextChoices):
        METER = "meter", _("Meter data")
        FORECAST = "forecast", _("Forecast")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    #: Hours that lack either channel.
    missing_hours = models.PositiveSmallIntegerField(_("hours with no value"))
    import_wh = models.BigIntegerField(_("import"))
    export_wh = models.BigIntegerField(_("export"))
    packed = models.BinaryField()

    class Meta:
        verbose_name = _("hourly data of a month")
        verbose_name_plural = _("hourly data")
        constraints = [
            models.UniqueConstraint(fields=["eic", "month", "kind", "version"], name="one_series_version")
        ]
        indexes = [models.Index(fields=["month", "eic"], name="series_by_month")]

    @property
    def channels(self) -> Hourly:
        """Two rows of Wh: import, then export."""
        return packing.unpack(self.packed)


class MonthlyVolume(VersionedVolume):
    class Kind(models.TextChoices):
        ACTUAL = "actual", _("Actual volume")
        DECLARED = "declared", _("Declared volume")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    wh = models.PositiveBigIntegerField(_("volume"))
    #: The account that declared it, so that it never binds the point's next holder. Empty: staff entered it.
    holder = models.CharField(max_length=20, blank=True, editable=False)

    class Meta:
        verbose_name = _("monthly volume")
        verbose_name_plural = _("monthly volumes")
        constraints = [
            models.UniqueConstraint(fields=["eic", "month", "kind", "version"], name="one_volume_version")
        ]
        indexes = [models.Index(fields=["month", "eic"], name="volumes_by_month")]
