from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.contracts.models import Contract, Offer, OfferVersion
from billing.contracts.models.contracts import CONSUMER_KINDS, GROUPS
from billing.core.models import choices_of
from offers.terms.joining import Attachment

ATTACHMENTS = {
    Attachment.IDENTITY: _("Passport or extract from the state register"),
    Attachment.AUTHORITY: _("Proof of the signer’s authority"),
    Attachment.SITE_TITLE: _("Title to the site"),
    Attachment.METERING_PASSPORT: _("Passport of the metering point"),
    Attachment.BANK_CERTIFICATE: _("Bank certificate of the account"),
}


class Application(models.Model):
    """What an applicant says. None of it is checked against other people's records until staff look."""

    class Status(models.TextChoices):
        DRAFT = "draft", pgettext_lazy("application", "Draft")
        SUBMITTED = "submitted", pgettext_lazy("application", "Under review")
        RETURNED = "returned", pgettext_lazy("application", "Returned for changes")
        ACCEPTED = "accepted", pgettext_lazy("application", "Accepted")
        REFUSED = "refused", pgettext_lazy("application", "Refused")
        WITHDRAWN = "withdrawn", pgettext_lazy("application", "Withdrawn")

    class Channel(models.TextChoices):
        EMAIL = "email", _("By e-mail")
        SMS = "sms", _("By e-mail and SMS")
        POST = "post", _("By e-mail and post")

    applicant = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="applications", verbose_name=_("login")
    )
    offer = models.ForeignKey(Offer, models.PROTECT, related_name="+", verbose_name=_("offer"))
    status = models.CharField(_("state"), max_length=10, choices=Status, default=Status.DRAFT, db_index=True)

    kind = models.CharField(_("kind"), max_length=12, choices=choices_of(CONSUMER_KINDS))
    name = models.CharField(_("full name or company name"), max_length=255)
    tax_id = models.CharField(_("EDRPOU or RNOKPP"), max_length=10, blank=True)
    passport = models.CharField(_("passport, for a person with no tax number"), max_length=100, blank=True)
    unzr = models.CharField(_("UNZR"), max_length=14, blank=True)
    address = models.CharField(_("registered address"), max_length=400)
    signer_position = models.CharField(_("signer’s position"), max_length=200, blank=True)
    signer_name = models.CharField(_("signer’s name"), max_length=200, blank=True)
    single_tax = models.BooleanField(_("single-tax payer"), default=False)
    vat_payer = models.BooleanField(_("VAT payer"), default=False)
    is_protected = models.BooleanField(_("has the status of a protected consumer"), default=False)
    benefits = models.CharField(_("benefits or subsidy"), max_length=255, blank=True)
    phone = models.CharField(_("phone"), max_length=20)
    channel = models.CharField(_("how to send notices"), max_length=5, choices=Channel, default=Channel.EMAIL)

    starts_on = models.DateField(_("first day of supply"), null=True)
    present_supplier = models.CharField(_("present supplier"), max_length=255, blank=True)
    payout_iban = models.CharField(_("account for payouts"), max_length=29, blank=True)
    set_off = models.BooleanField(_("export is set off against import"), default=True)

    statements = models.JSONField(default=list)
    consents = models.BooleanField(default=False)

    #: Counts edits, so that a PDF rendered during one is not kept.
    revision = models.PositiveIntegerField(default=0)
    #: The PDF to sign, with its terms and date. Any edit clears them.
    pdf_path = models.CharField(max_length=255, blank=True)
    pdf_sha256 = models.CharField(max_length=64, blank=True)
    version = models.ForeignKey(
        OfferVersion, models.PROTECT, null=True, related_name="+", verbose_name=_("offer version")
    )
    prepared_on = models.DateField(null=True)

    submitted_on = models.DateField(null=True)
    answer_by = models.DateField(null=True)
    contract = models.OneToOneField(
        Contract, models.PROTECT, null=True, related_name="application", verbose_name=_("contract")
    )

    class Meta:
        verbose_name = _("application")
        verbose_name_plural = _("applications")

    def __str__(self) -> str:
        return _("Application No. %s") % self.pk

    @property
    def is_editable(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.RETURNED)

    @property
    def is_switching(self) -> bool:
        return bool(self.present_supplier)


class ApplicationSite(models.Model):
    class Right(models.TextChoices):
        OWNERSHIP = "ownership", _("Ownership")
        USE = "use", _("Lease or other right of use")

    application = models.ForeignKey(Application, models.CASCADE, related_name="sites")
    eic = models.CharField(_("EIC"), max_length=16, db_index=True)
    type = models.CharField(_("type of site"), max_length=100)
    address = models.CharField(_("address"), max_length=400)
    right = models.CharField(_("right to the site"), max_length=10, choices=Right, default=Right.OWNERSHIP)
    dso = models.CharField(_("system operator"), max_length=8)
    voltage_class = models.PositiveSmallIntegerField(
        _("voltage class"), choices=[(1, "1"), (2, "2")], default=2
    )
    group = models.CharField(_("metering group"), max_length=1, choices=choices_of(GROUPS))
    zones = models.PositiveSmallIntegerField(
        _("tariff zones"), choices=[(1, "1"), (2, "2"), (3, "3")], default=1
    )
    contracted_kw = models.DecimalField(_("contracted power, kW"), max_digits=10, decimal_places=3)
    installed_kw = models.DecimalField(
        _("generator’s power, kW"), max_digits=10, decimal_places=3, null=True, blank=True
    )
    export_kw = models.DecimalField(
        _("permitted export power, kW"), max_digits=10, decimal_places=3, null=True, blank=True
    )
    has_storage = models.BooleanField(_("has energy storage"), default=False)
    has_green_tariff = models.BooleanField(_("has a contract under the green tariff"), default=False)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["application", "eic"], name="one_eic_in_an_application")
        ]

    def __str__(self) -> str:
        return self.eic


class AttachedFile(models.Model):
    application = models.ForeignKey(Application, models.CASCADE, related_name="files")
    kind = models.CharField(max_length=20, choices=choices_of(ATTACHMENTS))
    #: As the applicant called it, with the extension of its real type.
    name = models.CharField(max_length=120)
    path = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveIntegerField()
    #: Taken out after a signing, whose PDF may list it, so the file stays.
    is_removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
