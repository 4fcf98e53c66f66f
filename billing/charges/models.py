from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.contracts.models import Contract
from billing.core.models import AppendOnly
from billing.documents.models import Document


class Exemption(models.Model):
    """Days on which a contract bears no late charges and cannot be disconnected, as under resolution 206."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="exemptions", verbose_name=_("contract")
    )
    starts_on = models.DateField(_("first day"))
    ends_on = models.DateField(_("last day"), null=True, blank=True)
    ground = models.CharField(_("ground"), max_length=255)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("exemption from late charges")
        verbose_name_plural = _("exemptions from late charges")
        constraints = [
            models.CheckConstraint(
                condition=Q(ends_on=None) | Q(ends_on__gte=F("starts_on")),
                name="exemption_ends_after_it_starts",
                violation_error_message=_("The last day cannot be before the first."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {self.starts_on}"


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
