from datetime import datetime
from functools import cached_property

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.applications.models import Application
from billing.contracts.models import Membership
from billing.core.models import AppendOnly
from billing.documents.content.base import Frozen
from billing.documents.models import Document
from billing.signing.problems import ADVICE, Problem


class Certificate(AppendOnly):
    """An authority's certificate. Whether it is relied on is its last `TrustChange`."""

    name = models.TextField(_("name"))
    sha256 = models.CharField("SHA-256", max_length=64, unique=True)
    der = models.BinaryField()
    is_root = models.BooleanField(_("root certificate"))
    #: Its keys are throwaway, so it counts in a demo only.
    is_test = models.BooleanField(_("test authority"))
    expires_at = models.DateTimeField(_("valid until"))

    class Meta:
        verbose_name = _("authority’s certificate")
        verbose_name_plural = _("trust store")

    def __str__(self) -> str:
        return self.name

    @property
    def fingerprint(self) -> str:
        return " ".join(self.sha256[start : start + 4] for start in range(0, 64, 4)).upper()


class TrustChange(AppendOnly):
    class State(models.TextChoices):
        WAITING = "waiting", _("Awaits comparing the fingerprint")
        IN_USE = "in_use", pgettext_lazy("certificate", "In use")
        WITHDRAWN = "withdrawn", pgettext_lazy("certificate", "Withdrawn")

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="changes")
    state = models.CharField(max_length=10, choices=State)
    reason = models.CharField(max_length=500, blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    changed_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.certificate}, {self.state}"


class Batch(AppendOnly):
    """The supplier's signatures that were uploaded together."""

    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()
    #: Pairs of a file's name and why it was not taken.
    skipped = models.JSONField()

    def __str__(self) -> str:
        return str(self.uploaded_at)


class Upload(AppendOnly):
    """A file that is said to sign a document or an application. By itself it proves nothing."""

    class State(models.TextChoices):
        CHECKING = "checking", pgettext_lazy("signature", "Being checked")
        SIGNED = "signed", pgettext_lazy("signature", "Signature verified")
        REVIEW = "review", pgettext_lazy("signature", "Awaits the supplier’s decision")
        REFUSED = "refused", pgettext_lazy("signature", "Signature not accepted")

    document = models.ForeignKey(
        Document, models.PROTECT, null=True, related_name="uploads", verbose_name=_("document")
    )
    #: A draft may be deleted, and this row cannot be, so it may come to point at nothing.
    application = models.ForeignKey(
        Application, models.DO_NOTHING, null=True, db_constraint=False, related_name="uploads"
    )
    #: Set for the supplier's signatures, and for no others.
    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="uploads")
    pdf_sha256 = models.CharField(max_length=64, blank=True)
    name = models.CharField(_("file’s name"), max_length=150)
    path = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    #: The author's address and role as they then were.
    email = models.EmailField(_("e-mail"))
    role = models.CharField(max_length=12, choices=Membership.Role, blank=True)
    ip_address = models.GenericIPAddressField("IP", null=True)
    uploaded_at = models.DateTimeField(pgettext_lazy("signature", "uploaded"))

    class Meta:
        verbose_name = _("uploaded signature")
        verbose_name_plural = _("uploaded signatures")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(document=None, batch=None, application__isnull=False)
                | models.Q(document__isnull=False, application=None),
                name="an_upload_signs_one_thing",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def state(self) -> "Upload.State":
        if hasattr(self, "decision"):
            return self.State.SIGNED if self.decision.is_accepted else self.State.REFUSED
        return self.State(self.verdict.state) if hasattr(self, "verdict") else self.State.CHECKING


class Signer(Frozen):
    """Whom a sound signature's certificate names."""

    name: str
    organization: str = ""
    rnokpp: str = ""
    edrpou: str = ""
    issuer: str = ""
    serial: str = ""
    root_fingerprint: str = ""
    #: From a trusted time-stamp.
    stamped_at: datetime | None = None
    is_revocation_checked: bool = False


class Verdict(AppendOnly):
    upload = models.OneToOneField(Upload, models.PROTECT, related_name="verdict")
    state = models.CharField(max_length=8, choices=Upload.State)
    problem = models.CharField(max_length=20, choices=Problem, blank=True)
    #: The verifier's or the operation's own words on the problem.
    detail = models.TextField(blank=True)
    signers_json = models.JSONField(default=list)
    verifier = models.CharField(max_length=200)
    checked_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.upload}, {self.state}"

    @cached_property
    def signers(self) -> list[Signer]:
        return [Signer.model_validate(each) for each in self.signers_json]

    @property
    def is_for_staff(self) -> bool:
        return self.state == Upload.State.REVIEW

    @property
    def advice(self) -> str:
        return str(ADVICE[Problem(self.problem)])


class Decision(AppendOnly):
    """Staff's word on a sound signature that could not be accepted without them."""

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="decision")
    is_accepted = models.BooleanField()
    reason = models.TextField(max_length=2000)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField()

    class Meta:
        constraints = [models.CheckConstraint(condition=~models.Q(reason=""), name="a_decision_has_a_reason")]

    def __str__(self) -> str:
        return f"{self.upload}, {self.reason}"
