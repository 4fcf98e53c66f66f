from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.core.models import AppendOnly
from billing.documents.models import Document
from billing.lifecycle.models import Event


class LateCharge(AppendOnly):
    """The kopecks that one run added for one late invoice. A figure that fell is negative."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="late_charges")
    invoice = models.ForeignKey(Document, models.PROTECT, related_name="+")
    penalty = models.BigIntegerField()
    interest = models.BigIntegerField()
    inflation = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["document", "invoice"], name="one_charge_a_run")]

    def __str__(self) -> str:
        return f"{self.document}, {self.invoice}"


class Fine(AppendOnly):
    """Who issued a fine or damages, or their cancellation, and for which event."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    event = models.OneToOneField(Event, models.PROTECT, null=True, related_name="fine")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        verbose_name_plural = _("charges to consumers")
        default_permissions = ("add",)

    def __str__(self) -> str:
        return str(self.document)
