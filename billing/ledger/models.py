from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.contracts.models import Contract
from billing.core.models import AppendOnly, MonthField
from billing.documents.models import Document


class Account(models.TextChoices):
    """The first five are kept per contract: a debit there is what the consumer owes."""

    ENERGY = "energy", _("Consumer: energy")
    DISTRIBUTION = "distribution", _("Consumer: distribution")
    EXPORT = "export", _("Consumer: export")
    #: Export or a refund that has gone into a payout register, and can no longer be used as credit.
    PAYOUT = "payout", _("Consumer: being paid out")
    CHARGES = "charges", _("Consumer: late charges")
    SALES = "sales", _("Sales")
    VAT_OUT = "vat_out", _("VAT on sales")
    PURCHASES = "purchases", _("Purchases of export")
    VAT_IN = "vat_in", _("VAT on purchases")
    INCOME_TAX = "income_tax", _("Income tax withheld")
    MILITARY_LEVY = "military_levy", _("Military levy withheld")
    OPENING = "opening", _("Opening balances")
    CHARGES_INCOME = "charges_income", _("Income from late charges and fines")
    QUALITY = "quality", _("Quality compensation granted")
    SPECIAL_BANK = "special_bank", _("Bank: special-regime account")
    CURRENT_BANK = "current_bank", _("Bank: current account")


class Posting(AppendOnly):
    """One sum, debited to one account and credited to another, so the books cannot fail to balance."""

    class Kind(models.TextChoices):
        OPENING = "opening", _("Opening balance")
        SUPPLY = "supply", _("Supply")
        PURCHASE = "purchase", _("Purchase of export")
        WITHHOLDING = "withholding", _("Tax withheld")
        SET_OFF = "set_off", _("Set-off")
        TRANSFER = "transfer", _("Credit used")
        PAYMENT = "payment", _("Payment")
        CHARGE = "charge", _("Late charge or fine")
        COMPENSATION = "compensation", _("Quality compensation")
        #: From export or credit into a payout register, and then from there out of the bank.
        PAYOUT = "payout", _("Export set aside for payout")
        REFUND = "refund", _("Overpayment set aside for refund")
        PAID_OUT = "paid_out", _("Paid to the consumer")
        REVERSAL = "reversal", _("Reversal")

    #: Names the cause, so that the same cause cannot be posted twice.
    key = models.CharField(max_length=100, unique=True)
    kind = models.CharField(_("kind"), max_length=16, choices=Kind)
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="postings", verbose_name=_("contract")
    )
    debit = models.CharField(_("debit"), max_length=16, choices=Account)
    credit = models.CharField(_("credit"), max_length=16, choices=Account)
    #: Kopecks.
    amount = models.BigIntegerField(_("amount"))
    posted_on = models.DateField(_("date"))
    #: For a payment, this and `document` are what it names.
    month = MonthField(_("month of supply"), null=True, blank=True)
    document = models.ForeignKey(
        Document, models.PROTECT, null=True, blank=True, related_name="postings", verbose_name=_("document")
    )
    reverses = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="reversal", verbose_name=_("reverses")
    )
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("posting")
        verbose_name_plural = _("postings")
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="posting_is_positive"),
            models.CheckConstraint(condition=~Q(debit=F("credit")), name="posting_has_two_accounts"),
        ]

    def __str__(self) -> str:
        return self.key


class Exemption(models.Model):
    """Days on which a contract may not be disconnected: a protected consumer, or under resolution 206."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="exemptions", verbose_name=_("contract")
    )
    starts_on = models.DateField(_("first day"))
    ends_on = models.DateField(_("last day"), null=True, blank=True)
    from_charges = models.BooleanField(
        _("no late charges either"), default=True, help_text=_("Clear it for a protected consumer.")
    )
    ground = models.CharField(_("ground"), max_length=255)

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("exemption")
        verbose_name_plural = _("exemptions from charges and disconnection")
        constraints = [
            models.CheckConstraint(
                condition=Q(ends_on=None) | Q(ends_on__gte=F("starts_on")),
                name="exemption_ends_after_it_starts",
                violation_error_message=_("The last day cannot be before the first."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {self.starts_on}"


class QualityCompensation(AppendOnly):
    """Why a credit for missed standards of service was granted, and by whom."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="quality_compensations", verbose_name=_("contract")
    )
    posting = models.OneToOneField(Posting, models.PROTECT)
    ground = models.TextField(_("ground"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("author")
    )

    class Meta:
        verbose_name = _("quality compensation")
        verbose_name_plural = _("quality compensations")

    def __str__(self) -> str:
        return f"{self.contract}, {self.posting.posted_on}"

    @property
    def amount(self) -> int:
        return self.posting.amount
