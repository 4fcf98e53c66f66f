from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models.contracts import Contract


class Membership(models.Model):
    """A login's right to a contract in the cabinet."""

    class Role(models.TextChoices):
        OWNER = "owner", _("Owner")
        SIGNER = "signer", _("Signer")
        ACCOUNTANT = "accountant", _("Accountant")
        VIEWER = "viewer", _("Viewer")

    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships", verbose_name=_("login")
    )
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="memberships", verbose_name=_("contract")
    )
    role = models.CharField(_("role"), max_length=12, choices=Role)
    #: The contract's address when it was linked or the member invited. The right lapses when that changes.
    linked_email = models.EmailField(blank=True, editable=False)
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("access to a contract")
        verbose_name_plural = _("access to contracts")
        constraints = [models.UniqueConstraint(fields=["user", "contract"], name="one_role_in_a_contract")]

    def __str__(self) -> str:
        return f"{self.user}, {self.contract}"


class Invitation(models.Model):
    """An owner's offer of a role to whoever proves an address."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="invitations")
    #: Lower case.
    email = models.EmailField(db_index=True)
    role = models.CharField(max_length=12, choices=Membership.Role)
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    #: As in `Membership`.
    linked_email = models.EmailField(blank=True)
    sent_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    #: When it was accepted, declined or revoked.
    closed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.email}, {self.contract}"
