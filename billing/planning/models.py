from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Site
from billing.core.models import AppendOnly, MonthField


class SiteFigure(AppendOnly):
    """A month's volume as one holder of a metering point stated it."""

    # A failed switch takes the sites out of their contract, and these rows can never be deleted.
    site = models.ForeignKey(
        Site, models.DO_NOTHING, db_constraint=False, related_name="+", verbose_name=_("site")
    )
    month = MonthField(_("month"))
    wh = models.PositiveBigIntegerField(_("volume"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    made_at = models.DateTimeField(_("recorded"))

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.site}, {self.month}"


class VolumeChange(SiteFigure):
    """By which rule a declared volume became `wh`. A version that has no such row was imported by staff."""

    class Kind(models.TextChoices):
        FIRST = "first", _("First declaration")
        REFINEMENT = "refinement", _("Refinement")
        SINGLE = "single", _("One-time change")
        DAY = "day", _("Correction of a day")
        DEFAULT = "default", _("Last year’s actual volume")
        IMPORT = "import", _("Entered by the supplier")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    #: Of the declared `MonthlyVolume` that stood after it.
    version = models.PositiveIntegerField(_("version"))
    #: False where that version already stood, as after corrections of days that cancel out.
    made_version = models.BooleanField(default=True)
    day = models.DateField(_("corrected day"), null=True)
    day_wh = models.PositiveBigIntegerField(_("the day’s volume"), null=True)

    class Meta:
        verbose_name = _("change of a declared volume")
        verbose_name_plural = _("changes of declared volumes")
        indexes = [models.Index(fields=["site", "month"], name="volume_change_by_month")]


class ActualReport(SiteFigure):
    """What the consumer says a site took. The latest stands, and no bill rests on it."""

    class Meta:
        verbose_name = _("report of actual volume")
        verbose_name_plural = _("reports of actual volume")
        indexes = [models.Index(fields=["site", "month"], name="actual_report_by_month")]
