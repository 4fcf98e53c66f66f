from functools import cached_property

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.core.models import AppendOnly, MonthField
from billing.documents.content import ActContent
from billing.documents.models import Document
from billing.settlements import reasons
from billing.settlements.basis import Basis
from offers.pricing import Cause


class MarketVersion(AppendOnly):
    """The versions of prices and rates, and the emergencies, that settlements of a month were priced on."""

    month = MonthField()
    digest = models.CharField(max_length=64, unique=True)
    pins_json = models.TextField()

    def __str__(self) -> str:
        return f"{self.month} {self.digest[:8]}"


class Settlement(AppendOnly):
    """A contract's month, as issued. A correction is the next revision, and holds the whole month anew."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="settlements", db_index=False, verbose_name=_("contract")
    )
    month = MonthField(_("month"))
    revision = models.PositiveSmallIntegerField(_("revision"))
    issued_on = models.DateField(_("issued"))
    #: For whichever side owes the balance.
    due_on = models.DateField(_("due"), null=True, blank=True)
    act = models.OneToOneField(Document, models.PROTECT, related_name="settlement", verbose_name=_("act"))

    import_wh = models.BigIntegerField(_("import"))
    export_wh = models.BigIntegerField(_("export"))
    import_net = models.BigIntegerField(_("import without VAT"))
    import_vat = models.BigIntegerField(_("VAT on import"))
    export_net = models.BigIntegerField(_("export without VAT"))
    export_vat = models.BigIntegerField(_("VAT on export"))
    income_tax = models.BigIntegerField(_("income tax"))
    military_levy = models.BigIntegerField(_("military levy"))
    #: Before advances and payments. Positive: the consumer pays.
    balance = models.BigIntegerField(_("balance"))

    market = models.ForeignKey(MarketVersion, models.PROTECT, related_name="+")
    basis_json = models.TextField()
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("settlement")
        verbose_name_plural = _("settlements")
        constraints = [
            models.UniqueConstraint(fields=["contract", "month", "revision"], name="one_settlement_revision"),
            models.CheckConstraint(
                condition=models.Q(
                    balance=models.F("import_net")
                    + models.F("import_vat")
                    - models.F("export_net")
                    - models.F("export_vat")
                    + models.F("income_tax")
                    + models.F("military_levy")
                ),
                name="settlement_adds_up",
            ),
        ]
        # A planner takes a new month for a rare one, and by the month alone each batch would read all of it.
        indexes = [models.Index(fields=["month", "contract"], name="settlements_by_month")]

    def __str__(self) -> str:
        return f"{self.contract}, {self.month}"

    @property
    def withheld(self) -> int:
        return self.income_tax + self.military_levy

    @property
    def import_total(self) -> int:
        return self.import_net + self.import_vat

    @property
    def export_payable(self) -> int:
        return self.import_total - self.balance

    @cached_property
    def basis(self) -> Basis:
        return Basis.model_validate_json(self.basis_json)

    @property
    def content(self) -> ActContent:
        """The lines and sums, as the act has them."""
        content = self.act.content
        assert isinstance(content, ActContent)
        return content


class Hold(models.Model):
    """Why the last close could not settle a contract's month, or correct it. It goes when one does."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="holds", verbose_name=_("contract"))
    month = MonthField(_("month"), db_index=True)
    causes_json = models.TextField()
    checked_on = models.DateField(_("last tried"))

    class Meta:
        verbose_name = _("held contract")
        verbose_name_plural = _("held contracts")
        constraints = [models.UniqueConstraint(fields=["contract", "month"], name="one_hold_a_month")]

    def __str__(self) -> str:
        return f"{self.contract}, {self.month}"

    @property
    def causes(self) -> list[Cause]:
        return reasons.load(self.causes_json)

    @property
    def reason(self) -> str:
        """The causes in words, for staff."""
        return reasons.describe(self.causes)

    @property
    def is_releasable(self) -> bool:
        return all(cause.reason.is_releasable for cause in self.causes)


class Release(AppendOnly):
    """Staff's decision to issue a month as calculated, in spite of one reason to hold it."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="releases", verbose_name=_("contract")
    )
    month = MonthField(_("month"))
    hold_reason = models.CharField(_("held for"), max_length=20)
    note = models.CharField(_("ground"), max_length=500)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("release of a held contract")
        verbose_name_plural = _("releases of held contracts")
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "month", "hold_reason"], name="one_release_per_reason"
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {self.month}"


class Close(AppendOnly):
    """A close that ran to its end, for all of a month's contracts."""

    month = MonthField(db_index=True)
    closed_on = models.DateField()
    started_at = models.DateTimeField()
    market_digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"{self.month}, {self.closed_on}"
