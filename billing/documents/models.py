from functools import cached_property

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract, Membership
from billing.core.models import AppendOnly, MonthField
from billing.documents.content import Content, read_content


class Counter(models.Model):
    """The last number taken in a series and year."""

    series = models.CharField(max_length=4)
    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "year"], name="one_counter")]

    def __str__(self) -> str:
        return f"{self.series}-{self.year}"


class Document(AppendOnly):
    """An issued document. All that it says is in `content`, as it stood at issue."""

    class Kind(models.TextChoices):
        INVOICE = "invoice", _("Invoice")
        DISTRIBUTION_INVOICE = "distribution_invoice", _("Invoice for distribution")
        COMPENSATION_INVOICE = "compensation_invoice", _("Invoice for imbalance compensation")
        ACT = "act", _("Act of sale")
        CORRECTING_INVOICE = "correcting_invoice", _("Correcting invoice")
        CORRECTING_ACT = "correcting_act", _("Correcting act")
        DEBT_INVOICE = "debt_invoice", _("Invoice for the current debt")
        ADVANCE = "advance", _("Advance invoice")
        IMBALANCE_ACT = "imbalance_act", _("Imbalance act")
        LATE_CHARGES = "late_charges", _("Invoice for late charges")
        LATE_CHARGES_CREDIT = "late_charges_credit", _("Reduction of late charges")
        FINE = "fine", _("Invoice for a fine or damages")
        RECONCILIATION = "reconciliation", _("Reconciliation act")
        WARNING = "warning", _("Disconnection warning")

    ACTS = (Kind.ACT, Kind.CORRECTING_ACT, Kind.IMBALANCE_ACT)

    number = models.CharField(_("number"), max_length=24, unique=True)
    kind = models.CharField(_("kind"), max_length=24, choices=Kind)
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="documents", db_index=False, verbose_name=_("contract")
    )
    month = MonthField(_("month of supply"), null=True, blank=True, db_index=True)
    issued_on = models.DateField(_("issued"))
    due_on = models.DateField(_("due"), null=True, blank=True)
    #: Kopecks with VAT. An invoice: what it adds to the debt, after set-off. An act: the month's balance.
    #: An invoice for the current debt: what it asks for, all of which other documents have charged.
    total = models.BigIntegerField(_("total"))
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="corrections", verbose_name=_("corrects")
    )
    content_json = models.TextField()
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("documents")
        # So that looking for one kind does not read years of a contract's other documents.
        indexes = [models.Index(fields=["contract", "kind"], name="documents_by_contract")]

    def __str__(self) -> str:
        return self.number

    @property
    def is_act(self) -> bool:
        return self.kind in self.ACTS

    @cached_property
    def content(self) -> Content:
        return read_content(self.content_json)


class DocumentFile(AppendOnly):
    """A PDF, rendered once. Signatures are over these bytes."""

    class Part(models.TextChoices):
        MAIN = "main", _("Document")
        ANNEX = "annex", _("Hourly annex")

    document = models.ForeignKey(Document, models.PROTECT, related_name="files", verbose_name=_("document"))
    part = models.CharField(_("part"), max_length=8, choices=Part)
    path = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64)
    size = models.PositiveIntegerField(_("size in bytes"))
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("PDF file")
        verbose_name_plural = _("PDF files")
        constraints = [models.UniqueConstraint(fields=["document", "part"], name="one_file_per_part")]

    def __str__(self) -> str:
        return self.path


class Receipt(AppendOnly):
    """When a document reached the consumer, if not simply on its day of issue. The last row stands."""

    class Way(models.TextChoices):
        OPENED = "opened", _("Opened in the cabinet")
        RECORDED = "recorded", _("Receipt recorded by the supplier")

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="receipts", verbose_name=_("document")
    )
    received_on = models.DateField(_("received"))
    #: The date to pay by, counted from this receipt. `None`: the printed one.
    due_on = models.DateField(_("due"), null=True, blank=True)
    way = models.CharField(max_length=8, choices=Way, default=Way.RECORDED)
    #: The member who opened it, or the member of staff who recorded it.
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    note = models.CharField(_("ground"), max_length=500, blank=True)
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.document}, {self.received_on}"


class Answer(AppendOnly):
    """The consumer's one answer to a document, with its evidence. Silence has a date and nothing else."""

    class Outcome(models.TextChoices):
        ACCEPTED = "accepted", _("Signed by the consumer")
        REFUSED = "refused", _("Signing refused")
        DEEMED = "deemed", _("Deemed signed")

    document = models.OneToOneField(Document, models.PROTECT, related_name="answer")
    outcome = models.CharField(max_length=8, choices=Outcome)
    #: For silence: the last day of the term.
    answered_on = models.DateField()
    answered_at = models.DateTimeField(null=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    #: The author's address and role as they then were.
    email = models.EmailField(blank=True)
    role = models.CharField(max_length=12, choices=Membership.Role, blank=True)
    ip_address = models.GenericIPAddressField(null=True)
    #: Of the PDF that was answered.
    sha256 = models.CharField(max_length=64, blank=True)
    reason = models.TextField(max_length=2000, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(outcome="refused", reason=""), name="a_refusal_has_a_reason"
            )
        ]

    def __str__(self) -> str:
        return f"{self.document}, {self.outcome}"
