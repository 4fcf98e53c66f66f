from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.core import formats
from offers.hours import Month


class Feed(models.Model):
    """An outside source of figures. `migrate` adds one of each kind, turned off."""

    class Kind(models.TextChoices):
        PRICES = "prices", _("Day-ahead prices")
        NBU_RATE = "nbu_rate", _("NBU policy rate")
        CPI = "cpi", _("Consumer price index")

    kind = models.CharField(_("data feed"), max_length=16, choices=Kind, primary_key=True)
    is_enabled = models.BooleanField(
        _("fetch on schedule"),
        default=False,
        help_text=_("Only missing figures are stored. One that differs from yours is reported in the log."),
    )

    class Meta:
        verbose_name = _("data feed")
        verbose_name_plural = _("data feeds")

    def __str__(self) -> str:
        return self.get_kind_display()


class Fetch(models.Model):
    """The latest attempt to fetch one day's or one month's figure."""

    class Outcome(models.TextChoices):
        STORED = "stored", pgettext_lazy("fetch", "Stored")
        SAME = "same", _("Same as stored")
        DAY_OFF = "day_off", pgettext_lazy("fetch", "Day off")
        WAITING = "waiting", _("Not published yet")
        DIFFERS = "differs", _("Differs from stored")
        FAILED = "failed", pgettext_lazy("fetch", "Failed")

    SETTLED = (Outcome.STORED, Outcome.SAME, Outcome.DAY_OFF)
    FAULTS = (Outcome.DIFFERS, Outcome.FAILED)

    feed = models.ForeignKey(Feed, models.PROTECT, related_name="fetches", verbose_name=_("data feed"))
    #: For a monthly figure, the month's first day.
    day = models.DateField(_("date"))
    outcome = models.CharField(pgettext_lazy("fetch", "result"), max_length=8, choices=Outcome)
    message = models.TextField(pgettext_lazy("fetch", "details"), blank=True)
    #: The rate or index that came, whether or not it was stored.
    value = models.DecimalField(_("value"), max_digits=14, decimal_places=5, null=True, blank=True)
    attempts = models.PositiveIntegerField(pgettext_lazy("fetch", "attempts"), default=0)
    tried_at = models.DateTimeField(_("last tried"))

    class Meta:
        verbose_name = _("fetch log entry")
        verbose_name_plural = _("fetch log")
        constraints = [models.UniqueConstraint(fields=["feed", "day"], name="one_fetch_a_day")]

    def __str__(self) -> str:
        return f"{self.feed}, {self.period}"

    @property
    def period(self) -> str:
        is_monthly = self.feed_id == Feed.Kind.CPI
        return formats.month_name(Month.of(self.day)) if is_monthly else formats.day(self.day)
