from datetime import date

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.contracts.models import Contract, OfferVersion
from billing.core.models import AppendOnly, MonthField

LONGEST_TEXT = 4000


class Request(models.Model):
    """Something that a consumer asks of the supplier. Making and answering it are also `Event`s."""

    class Kind(models.TextChoices):
        QUESTION = "question", _("Question or request")
        COMPLAINT = "complaint", _("Complaint")
        REFUND = "refund", _("Refund of an overpayment")
        OFFER = "offer", _("Change of offer or zones")
        REQUISITES = "requisites", _("Change of requisites")
        STATUS = "status", _("Giving up active status")

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("request", "Awaits an answer")
        ANSWERED = "answered", pgettext_lazy("request", "Answered")
        GRANTED = "granted", pgettext_lazy("request", "Granted")
        REFUSED = "refused", pgettext_lazy("request", "Refused")
        WITHDRAWN = "withdrawn", pgettext_lazy("request", "Withdrawn")

    #: Written in the consumer's own words. Granting any other kind changes the contract.
    LETTERS = (Kind.QUESTION, Kind.COMPLAINT, Kind.REFUND)

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="requests", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    text = models.TextField(_("text"), blank=True)
    #: Kopecks, for a refund.
    amount = models.BigIntegerField(_("amount"), null=True, blank=True)
    #: The terms that the consumer was shown, for a change of offer.
    version = models.ForeignKey(OfferVersion, models.PROTECT, null=True, blank=True, related_name="+")
    starts_on = models.DateField(_("in force from"), null=True, blank=True)
    zones = models.PositiveSmallIntegerField(_("tariff zones"), null=True, blank=True)
    #: The `Statement`s confirmed for `version`.
    confirmed = models.JSONField(default=list, blank=True)
    #: Each field's former and new value.
    requisites = models.JSONField(default=dict, blank=True)
    made_on = models.DateField(pgettext_lazy("request", "made"))
    due_on = models.DateField(_("answer by"))
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    answer = models.TextField(_("answer"), blank=True)
    closed_on = models.DateField(pgettext_lazy("request", "closed"), null=True, blank=True)

    class Meta:
        verbose_name = _("consumer’s request")
        verbose_name_plural = _("requests and complaints")
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "due_on"], name="requests_by_due_date")]

    def __str__(self) -> str:
        return f"№ {self.pk}, {self.get_kind_display()}"

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    def is_overdue(self, on: date) -> bool:
        return self.is_open and on > self.due_on


class Event(AppendOnly):
    """A line of a contract's history."""

    class Kind(models.TextChoices):
        RENEWED = "renewed", _("The contract was renewed for a year")
        EXTENDED = "extended", _("The supply period was extended by a month")
        EXPIRED = "expired", _("The offer’s term ran out")
        CONSUMER_DECLINED = "consumer_declined", _("The consumer declined the renewal")
        SUPPLIER_DECLINED = "supplier_declined", _("The supplier declined the renewal")
        NOTICE = "notice", _("Notice of leaving")
        LATE_NOTICE = "late_notice", _("Leaving with short or no notice")
        NOTICE_WITHDRAWN = "notice_withdrawn", _("The notice was withdrawn")
        FAILED_SWITCH = "failed_switch", _("The switch of supplier failed")
        OFFER_CHANGED = "offer_changed", _("The offer was changed")
        ZONES_CHANGED = "zones_changed", _("The tariff zones were changed")
        INELIGIBLE = "ineligible", _("The offer’s criteria are not met")
        TERMS_ANNOUNCED = "terms_announced", _("New terms were announced")
        TERMS_REFUSED = "terms_refused", _("New terms were refused")
        TERMS_ACCEPTED = "terms_accepted", _("New terms took effect")
        STATUS_ENDED = "status_ended", _("End of active status")
        REQUISITES_CHANGED = "requisites_changed", _("Requisites were changed")
        REQUEST_MADE = "request_made", _("A request was made")
        REQUEST_ANSWERED = "request_answered", _("A request was answered")
        REQUEST_WITHDRAWN = "request_withdrawn", _("A request was withdrawn")

    #: Their `version` is what the contract moves to.
    MOVES = (Kind.OFFER_CHANGED, Kind.STATUS_ENDED)
    #: Endings that the consumer chose, and so may withdraw.
    CONSUMERS_ENDINGS = (Kind.NOTICE, Kind.CONSUMER_DECLINED, Kind.TERMS_REFUSED)
    #: Their `effective_on` is the last day of supply, and their `details` hold the ends that they replaced.
    ENDINGS = (*CONSUMERS_ENDINGS, Kind.SUPPLIER_DECLINED, Kind.LATE_NOTICE, Kind.EXPIRED)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="events", verbose_name=_("contract"))
    kind = models.CharField(_("event"), max_length=20, choices=Kind)
    recorded_on = models.DateField(_("date"))
    effective_on = models.DateField(_("takes effect"), null=True, blank=True)
    #: For a notice, of the forecast payment; for a finding, of choosing another offer.
    due_on = models.DateField(_("deadline"), null=True, blank=True)
    #: Where the offer sets a fine: the month by whose volume it is valued.
    fine_month = MonthField(_("month of the fine"), null=True, blank=True)
    version = models.ForeignKey(OfferVersion, models.PROTECT, null=True, blank=True, related_name="+")
    request = models.ForeignKey(Request, models.PROTECT, null=True, blank=True, related_name="events")
    withdraws = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="withdrawal")
    note = models.TextField(_("ground"), blank=True)
    details = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    #: Set on what happens by itself, so that it happens once.
    key = models.CharField(max_length=60, blank=True)
    #: Empty where it happened by itself.
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)

    class Meta:
        verbose_name = _("event of a contract")
        verbose_name_plural = _("contracts’ history")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "key"], condition=~Q(key=""), name="one_event_a_key")
        ]

    def __str__(self) -> str:
        return self.get_kind_display()
