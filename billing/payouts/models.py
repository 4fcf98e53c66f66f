from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.ledger.models import Posting
from billing.lifecycle.models import Request


class Register(models.Model):
    """Payouts that go to the bank in one file."""

    made_on = models.DateField(_("date"))
    payer_tax_id = models.CharField(_("EDRPOU"), max_length=10)
    payer_iban = models.CharField(_("current account"), max_length=29)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("payout register")
        verbose_name_plural = _("payout registers")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"№ {self.pk}"


class Payout(models.Model):
    """One transfer, for one act or one refund. Its recipient is as they were when it was registered."""

    class Kind(models.TextChoices):
        EXPORT = "export", _("Payment for export")
        REFUND = "refund", _("Refund of an overpayment")

    class State(models.TextChoices):
        REGISTERED = "registered", pgettext_lazy("payout", "Being paid")
        PAID = "paid", pgettext_lazy("payout", "Paid")
        CANCELLED = "cancelled", pgettext_lazy("payout", "Cancelled")

    #: Empty for a transfer that was first seen in a statement.
    register = models.ForeignKey(
        Register, models.PROTECT, null=True, related_name="payouts", verbose_name=_("payout register")
    )
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="payouts", verbose_name=_("contract"))
    kind = models.CharField(_("kind"), max_length=8, choices=Kind)
    act = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+", verbose_name=_("act"))
    request = models.ForeignKey(
        Request, models.PROTECT, null=True, related_name="payouts", verbose_name=_("consumer’s request")
    )
    #: Kopecks.
    amount = models.BigIntegerField(_("amount"))
    due_on = models.DateField(_("due"), null=True)
    name = models.CharField(_("recipient"), max_length=255)
    tax_id = models.CharField(_("EDRPOU or RNOKPP"), max_length=10)
    iban = models.CharField(_("account for payouts"), max_length=34)
    #: The payment's purpose, which the bank's file puts after the number.
    ground = models.TextField(_("ground"))

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.REGISTERED)
    set_aside = models.OneToOneField(Posting, models.PROTECT, related_name="+")
    transfer = models.OneToOneField(Posting, models.PROTECT, null=True, related_name="+")
    #: Names the statement's row that confirmed it.
    statement_key = models.CharField(max_length=200, blank=True, db_index=True)
    paid_on = models.DateField(pgettext_lazy("payout", "paid on"), null=True)
    cancelled_on = models.DateField(pgettext_lazy("payout", "cancelled on"), null=True)
    cancelled_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("cancelled by")
    )
    reason = models.CharField(_("reason for cancelling"), max_length=500, blank=True)

    class Meta:
        verbose_name = _("payout")
        verbose_name_plural = _("payouts")
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "amount"], name="payouts_by_state")]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="payout_is_positive"),
            models.CheckConstraint(
                condition=Q(state="paid", transfer__isnull=False) | (~Q(state="paid") & Q(transfer=None)),
                name="a_paid_payout_has_its_transfer",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        return f"V-{self.pk:06}"
