from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.core.models import AppendOnly, MonthField

KIND_NAMES = {
    "meter": _("Meter data"),
    "prices": _("Day-ahead prices"),
    "imbalance": _("Imbalance prices"),
    "bank": _("Bank statement"),
    "volumes": _("Actual volumes of group “b”"),
    "declared": _("Declared volumes"),
    "forecast": _("Hourly forecasts"),
    "rates": _("Tariffs and rates"),
    "emergencies": _("Grid emergencies"),
    "contracts": _("Contracts and opening balances"),
    "supplier": _("Supplier’s details"),
}


class ImportRecord(AppendOnly):
    """A file that was stored: its bytes, who brought it, what they answered and what came of it."""

    kind = models.CharField(_("kind"), max_length=20, choices=KIND_NAMES)
    name = models.CharField(_("file"), max_length=255)
    month = MonthField(_("month"), null=True, blank=True)
    #: In the default storage. Records of the same bytes share it.
    path = models.CharField(max_length=200)
    size = models.PositiveBigIntegerField(_("size in bytes"))
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("author"),
    )
    answers = models.JSONField(default=dict)
    #: A `Report`, in the language of its author, with `understood` as a list of pairs.
    report = models.JSONField()
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("imported file")
        verbose_name_plural = _("imported files")

    def __str__(self) -> str:
        return self.name


class MeterCode(models.Model):
    """What a code in a sender's макет 30817 or 30917 stands for."""

    class Channel(models.TextChoices):
        IMPORT = "import", _("Import from the grid")
        EXPORT = "export", _("Export to the grid")
        SKIP = "skip", _("Not needed: pass over it")

    sender = models.CharField(_("sender’s code"), max_length=40)
    code = models.CharField(_("code in the file"), max_length=40)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    eic = models.CharField(_("EIC"), max_length=16, blank=True)

    class Meta:
        verbose_name = _("metering code")
        verbose_name_plural = _("metering codes")
        constraints = [
            models.UniqueConstraint(fields=["sender", "code"], name="one_meaning_of_a_code"),
            models.CheckConstraint(
                condition=models.Q(channel="skip") | ~models.Q(eic=""),
                name="a_used_code_has_a_site",
                violation_error_message=_("A code that is used needs the EIC of its site."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.sender}: {self.code}"
