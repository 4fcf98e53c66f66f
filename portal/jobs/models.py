from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class Job(models.Model):
    class Kind(models.TextChoices):
        DAILY = "daily", _("The day’s work")
        CLOSE = "close", _("Closing a month")
        ADVANCES = "advances", _("Issuing advance invoices")
        LATE_CHARGES = "late_charges", _("Charging for late payment")
        IMPORT = "import", _("Importing a file")
        OUTBOX = "outbox", _("Sending e-mail and SMS")
        FETCH = "fetch", _("Fetching prices and rates")
        PDFS = "pdfs", _("Preparing PDFs")
        SIGNATURES = "signatures", _("Checking signatures")

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("job", "Waiting")
        RUNNING = "running", pgettext_lazy("job", "Running")
        DONE = "done", pgettext_lazy("job", "Done")
        FAILED = "failed", pgettext_lazy("job", "Failed")

    UNFINISHED = (State.WAITING, State.RUNNING)

    kind = models.CharField(_("kind"), max_length=16, choices=Kind)
    arguments = models.JSONField(default=dict)
    #: `None`: the schedule.
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", verbose_name=_("author")
    )
    #: Of `summary` and `failure`.
    language = models.CharField(max_length=8)

    state = models.CharField(_("state"), max_length=8, choices=State, default=State.WAITING)
    #: Also tells the present run from an earlier one that was taken for dead.
    attempts = models.PositiveSmallIntegerField(pgettext_lazy("job", "attempts"), default=0)
    done = models.PositiveBigIntegerField(default=0)
    total = models.PositiveBigIntegerField(default=0)
    result = models.JSONField(null=True)
    #: Empty when there was nothing to do.
    summary = models.TextField(pgettext_lazy("job", "result"), blank=True)
    failure = models.TextField(pgettext_lazy("job", "failure"), blank=True)

    created_at = models.DateTimeField(pgettext_lazy("job", "created"))
    #: When the broker last took it.
    sent_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(pgettext_lazy("job", "started"), null=True)
    #: When its worker was last heard from.
    alive_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(pgettext_lazy("job", "ended"), null=True)

    class Meta:
        verbose_name = _("background job")
        verbose_name_plural = _("background jobs")
        indexes = [
            models.Index(fields=["kind", "created_at"], name="jobs_of_a_kind"),
            models.Index(fields=["state"], name="jobs_in_a_state"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} № {self.pk}"

    @property
    def has_ended(self) -> bool:
        return self.state not in self.UNFINISHED

    @property
    def percent(self) -> int | None:
        return 100 * self.done // self.total if self.total else None
