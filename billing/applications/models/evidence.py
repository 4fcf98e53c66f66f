from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.applications.models.drafts import Application
from billing.contracts.models import OfferVersion
from billing.core.models import AppendOnly


class SigningCode(models.Model):
    """A one-time code for one PDF. It outlives a deleted draft, since it counts towards its login's limit."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    application = models.ForeignKey(Application, models.SET_NULL, null=True, related_name="codes")
    email = models.EmailField()
    #: Keyed hash of the code, the PDF's hash and the offer version.
    digest = models.CharField(max_length=64)
    sent_at = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0)
    is_void = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.email}, {self.sent_at}"


class Signature(AppendOnly):
    """Who signed which bytes, when and from where."""

    class Method(models.TextChoices):
        CODE = "code", _("One-time code")
        QUALIFIED = "qualified", _("Qualified signature")

    application = models.ForeignKey(Application, models.PROTECT, related_name="signatures")
    method = models.CharField(max_length=10, choices=Method)
    signer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    email = models.EmailField()
    signed_at = models.DateTimeField()
    ip_address = models.GenericIPAddressField(null=True)
    version = models.ForeignKey(OfferVersion, models.PROTECT, related_name="+")
    pdf_path = models.CharField(max_length=255)
    pdf_sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.email}, {self.signed_at}"


class Event(AppendOnly):
    """A step in an application's history. The applicant reads its reason."""

    class Kind(models.TextChoices):
        SUBMITTED = "submitted", pgettext_lazy("application", "Signed and submitted")
        RETURNED = "returned", pgettext_lazy("application", "Returned for changes")
        ACCEPTED = "accepted", pgettext_lazy("application", "Accepted")
        DEEMED = "deemed", pgettext_lazy("application", "Deemed accepted")
        REFUSED = "refused", pgettext_lazy("application", "Refused")
        WITHDRAWN = "withdrawn", pgettext_lazy("application", "Withdrawn")

    application = models.ForeignKey(Application, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=10, choices=Kind)
    happened_on = models.DateField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.happened_on}"
