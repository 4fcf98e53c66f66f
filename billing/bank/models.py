from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.core import formats
from billing.core.models import AppendOnly
from billing.ledger.models import Posting
from billing.tables.statements.entries import LONGEST_ACCOUNT


class StatementRow(AppendOnly):
    """One movement of money, as first imported. Its last decision says whose it is."""

    account = models.CharField(_("statement’s account"), max_length=LONGEST_ACCOUNT)
    currency = models.CharField(_("currency"), max_length=3)
    booked_on = models.DateField(_("date"), db_index=True)
    booked_time = models.TimeField(null=True)
    #: Hundredths of the currency. Outgoing money is negative.
    amount = models.BigIntegerField(_("amount"))
    document_number = models.TextField(_("payment document"), blank=True)
    party_name = models.TextField(_("payer or payee"), blank=True)
    party_tax_id = models.CharField(_("EDRPOU or RNOKPP"), max_length=10, blank=True)
    party_account = models.CharField(_("payer’s or payee’s account"), max_length=LONGEST_ACCOUNT, blank=True)
    purpose = models.TextField(_("purpose of payment"), blank=True)
    is_reversal = models.BooleanField(default=False)
    is_batch = models.BooleanField(default=False)
    #: With `occurrence`, the row's identity where the bank gives no id. See `identity`.
    fingerprint = models.CharField(max_length=64)
    occurrence = models.PositiveIntegerField()
    source = models.TextField(_("statement file"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("statement row")
        verbose_name_plural = _("statement rows")
        constraints = [
            models.UniqueConstraint(fields=["fingerprint", "occurrence"], name="one_statement_row"),
            models.CheckConstraint(condition=~Q(amount=0), name="statement_row_moves_money"),
        ]

    def __str__(self) -> str:
        return f"{formats.day(self.booked_on)}, {formats.money(self.amount)} {self.currency}"


class BankId(AppendOnly):
    """A bank's id for a row. It is kept apart, since it may come with a later statement than the row did."""

    row = models.ForeignKey(StatementRow, models.PROTECT, related_name="bank_ids")
    account = models.CharField(max_length=LONGEST_ACCOUNT)
    value = models.CharField(max_length=100)
    #: A bank may number one payment differently in each format.
    format = models.CharField(max_length=16)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["value", "account", "format"], name="one_bank_id")]

    def __str__(self) -> str:
        return self.value


class Outcome(models.TextChoices):
    WAITING = "waiting", _("Waits to be assigned")
    PAYMENT = "payment", _("Consumer’s payment")
    PAYOUT = "payout", _("Payout to a consumer")
    OWN_TRANSFER = "own_transfer", _("Between our own accounts")
    OTHER_OUTGOING = "other_outgoing", _("Other outgoing money")
    DISMISSED = "dismissed", _("Not a consumer’s")
    NOT_OURS = "not_ours", _("Not our account")
    NOT_HRYVNIAS = "not_hryvnias", _("Not in hryvnias")


class Ground(models.TextChoices):
    DOCUMENT = "document", _("By the document’s number")
    ACCOUNT = "account", _("By the account number")
    EIC = "eic", _("By the EIC")
    TAX_ID = "tax_id", _("By the tax number")
    NO_CLUE = "no_clue", _("Nothing names a contract")
    DISAGREE = "disagree", _("The clues name different contracts")
    SEVERAL = "several", _("The clues fit several contracts")
    UNKNOWN = "unknown", _("The purpose has a number that is not in the books")
    OWN_CODE = "own_code", _("The payer has the supplier’s own tax number")
    RETURNED = "returned", _("This looks like money sent back")
    REVERSAL = "reversal", _("The bank took back an earlier entry: find that row and undo it")
    BATCH = "batch", _("Several payments in one sum")
    STAFF = "staff", _("Decided by staff")
    UNDONE = "undone", _("The earlier decision was undone")


class Decision(AppendOnly):
    """What a row was taken to be, by an import or by staff. The one with the highest number stands."""

    row = models.ForeignKey(StatementRow, models.PROTECT, related_name="decisions")
    number = models.PositiveSmallIntegerField()
    outcome = models.CharField(pgettext_lazy("bank", "outcome"), max_length=16, choices=Outcome)
    ground = models.CharField(max_length=16, choices=Ground, blank=True)
    note = models.CharField(max_length=500, blank=True)
    #: `None` for a decision that an import made.
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["row", "number"], name="one_decision_at_a_time")]

    def __str__(self) -> str:
        return self.key

    @property
    def key(self) -> str:
        """Names it to the ledger."""
        return f"bank:{self.row_id}:{self.number}"

    @property
    def can_be_undone(self) -> bool:
        return self.outcome not in (Outcome.WAITING, Outcome.NOT_OURS, Outcome.NOT_HRYVNIAS)


class DecisionPosting(AppendOnly):
    decision = models.ForeignKey(Decision, models.PROTECT, related_name="links")
    posting = models.ForeignKey(Posting, models.PROTECT, related_name="bank_links")

    def __str__(self) -> str:
        return f"{self.decision}, {self.posting}"
