from datetime import date

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Membership


class Scope(models.TextChoices):
    READ = "read", _("Read contracts, bills and hourly data")
    VOLUMES = "volumes", _("Send volumes and forecasts")
    APPLICATIONS = "applications", _("Fill in and sign applications")
    STAFF = "staff", _("Import files and close months")


class Token(models.Model):
    """Acts for its login within its scopes. It holds no rights itself: the login's are read at each use."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=80)
    #: SHA-256 of the secret, which is too long and random to need a slow hash.
    digest = models.CharField(max_length=64, unique=True)
    #: The secret's last characters, by which a person tells one token from another.
    ending = models.CharField(max_length=4)
    scopes = models.JSONField()
    #: Confines it to one contract.
    membership = models.ForeignKey(Membership, models.CASCADE, null=True, related_name="+")
    #: Its last day.
    expires_on = models.DateField(null=True)
    created_at = models.DateTimeField()
    #: To the minute.
    used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    def has_expired(self, on: date) -> bool:
        return self.expires_on is not None and self.expires_on < on


class KeyedWrite(models.Model):
    """A request that came with an `Idempotency-Key`, and its answer."""

    token = models.ForeignKey(Token, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    #: `None` while the request runs.
    status = models.PositiveSmallIntegerField(null=True)
    body = models.TextField(blank=True)
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["token", "key"], name="one_write_per_key")]

    def __str__(self) -> str:
        return self.key
