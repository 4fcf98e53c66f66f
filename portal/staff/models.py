from django.conf import settings
from django.contrib.auth.models import Group
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.core.models import AppendOnly


class AuditEntry(AppendOnly):
    """One thing that a member of staff did, in the words of that day. It is repeated for each contract."""

    class Kind(models.TextChoices):
        ADDED = "added", _("Record added")
        CHANGED = "changed", _("Record changed")
        DELETED = "deleted", _("Record deleted")
        ACTION = "action", _("Operation")
        DOWNLOAD = "download", _("File downloaded")

    made_at = models.DateTimeField(_("time"), auto_now_add=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("member of staff")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    subject = models.TextField(_("what was done"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="+", verbose_name=_("contract")
    )
    #: A line for each field.
    details = models.TextField(_("particulars"), blank=True)
    path = models.TextField(_("page"))

    class Meta:
        verbose_name = _("entry of the audit trail")
        verbose_name_plural = _("audit trail")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return self.subject


class Role(models.Model):
    """Ties a ready role to its group, whatever the supplier has since called that."""

    code = models.SlugField(primary_key=True)
    group = models.OneToOneField(Group, models.CASCADE, related_name="+")
    #: The permissions that setup has given, as opposed to the supplier.
    given = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.code
