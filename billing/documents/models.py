from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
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

    number = models.CharField(_("number"), max_length=24, unique=True)
    kind = models.CharField(_("kind"), max_length=24, choices=Kind)
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="documents", verbose_name=_("contract")
    )
    month = MonthField(_("month of supply"), null=True, blank=True, db_index=True)
    issued_on = models.DateField(_("issued"))
    due_on = models.DateField(_("due"), null=True, blank=True)
    #: Kopecks with VAT. An invoice: what it adds to the debt, after set-off. An act: the month's balance.
    total = models.BigIntegerField(_("total"))
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="corrections", verbose_name=_("corrects")
    )
    content_json = models.TextField()
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("documents")

    def __str__(self) -> str:
        return self.number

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
    """When a document reached the consumer, where that is not simply its day of issue. The last row stands."""

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="receipts", verbose_name=_("document")
    )
    received_on = models.DateField(_("received"))
    #: The date to pay by, counted from this receipt. `None`: the printed one.
    due_on = models.DateField(_("due"), null=True, blank=True)
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.document}, {self.received_on}"
