from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords


class Supplier(models.Model):
    """The company that runs this installation. There is one row."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField(_("name"), max_length=255)
    tax_id = models.CharField(_("EDRPOU"), max_length=10)
    vat_number = models.CharField(_("VAT number"), max_length=12, blank=True)
    address = models.CharField(_("address"), max_length=400)
    phone = models.CharField(_("phone"), max_length=20)
    email = models.EmailField(_("e-mail"))
    website = models.CharField(_("website"), max_length=200, blank=True)
    licence = models.CharField(_("licence"), max_length=400)
    energy_iban = models.CharField(_("special-regime account"), max_length=29)
    current_iban = models.CharField(_("current account"), max_length=29)
    signer_position = models.CharField(_("signer’s position"), max_length=200)
    signer_name = models.CharField(_("signer’s name"), max_length=200)
    fuel_mix = models.TextField(
        _("last year’s fuel mix"),
        blank=True,
        help_text=_("Printed on invoices as written here, in Ukrainian."),
    )
    requires_qualified_signature = models.BooleanField(
        _("applications and documents need a qualified signature"),
        default=False,
        help_text=_("Otherwise an e-mailed code signs an application, and a click signs a document."),
    )
    closing_day = models.PositiveSmallIntegerField(
        _("close each month automatically from day"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(28)],
        help_text=_("A day of the next month, 1 to 28. Held contracts are then tried daily. Empty: by hand."),
    )
    review_multiple = models.PositiveSmallIntegerField(
        _("hold a bill when import is this many times the site’s highest"),
        null=True,
        blank=True,
        default=3,
        validators=[MinValueValidator(2)],
        help_text=_("Such a bill waits until staff release it. Empty: no bill is held for its size."),
    )
    #: Every party and figure in this installation is generated.
    is_demo = models.BooleanField(default=False, editable=False)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("supplier")
        verbose_name_plural = _("supplier")
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_supplier")]

    def __str__(self) -> str:
        return self.name


class SystemOperator(models.Model):
    """The name and fault line of a distribution system operator. Sites and rates refer to it by code."""

    code = models.CharField(_("EDRPOU"), max_length=8, unique=True)
    name = models.CharField(_("name"), max_length=255)
    fault_phone = models.CharField(_("phone for faults"), max_length=60, blank=True)

    class Meta:
        verbose_name = _("system operator")
        verbose_name_plural = _("system operators")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
