from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.core.models import AppendOnly


class Group(models.TextChoices):
    """What a consumer chooses channels for."""

    DOCUMENTS = "documents", _("Invoices and acts")
    CONTRACT = "contract", _("The contract and warnings")
    REMINDERS = "reminders", _("Reminders of deadlines")
    MONEY = "money", _("Payments and payouts")


class Channel(models.TextChoices):
    EMAIL = "email", _("E-mail")
    SMS = "sms", "SMS"


class Notice(models.Model):
    """Something told to a contract's people or to one login. It is in the inbox as soon as it is stored."""

    #: Names the cause, so that a repeat of the cause adds nothing.
    key = models.CharField(max_length=200, unique=True)
    kind = models.CharField(_("kind"), max_length=40)
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="notices", verbose_name=_("contract")
    )
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+", verbose_name=_("login")
    )
    document = models.ForeignKey(
        "documents.Document", models.PROTECT, null=True, related_name="+", verbose_name=_("document")
    )
    params = models.JSONField(default=dict)
    created_on = models.DateField(_("date"))
    created_at = models.DateTimeField(_("recorded"), auto_now_add=True)
    #: Its messages have been made. That is left to the outbox, so that queueing is a single insert.
    is_routed = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(contract__isnull=False, user=None) | Q(contract=None, user__isnull=False),
                name="a_notice_has_one_addressee",
            )
        ]
        indexes = [models.Index(fields=["id"], condition=Q(is_routed=False), name="notices_to_route")]

    def __str__(self) -> str:
        return self.key


class Reading(models.Model):
    """A login has seen a notice in the cabinet."""

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="readings")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    read_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["notice", "user"], name="one_reading_of_a_notice")]

    def __str__(self) -> str:
        return f"{self.notice}, {self.user}"


class Preferences(models.Model):
    """How a contract's people want to be told. A contract without a row has these defaults."""

    contract = models.OneToOneField(Contract, models.CASCADE, related_name="notice_preferences")
    #: Empty: the installation's.
    language = models.CharField(max_length=8, blank=True)
    #: As `group:channel`.
    turned_off = models.JSONField(default=list)

    def __str__(self) -> str:
        return str(self.contract)

    def wants(self, group: str, channel: str) -> bool:
        return f"{group}:{channel}" not in self.turned_off


class Message(models.Model):
    """A notice on its way by one channel."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting to be sent")
        SENT = "sent", _("Handed to the server")
        DELIVERED = "delivered", _("Delivered")
        KEPT = "kept", _("Kept, not sent")
        DROPPED = "dropped", _("No longer needed")
        FAILED = "failed", _("Not delivered")

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="messages")
    channel = models.CharField(_("channel"), max_length=8, choices=Channel)
    status = models.CharField(_("status"), max_length=12, choices=Status)
    address = models.CharField(_("address"), max_length=254)
    language = models.CharField(max_length=8)
    #: The letter's Message-ID or the gateway's `sequence_id`: the same on every try.
    token = models.UUIDField()
    #: The gateway's name for the SMS, to ask about its delivery.
    gateway_id = models.CharField(max_length=64, blank=True)
    #: Since it was queued or staff last asked for it to be sent again.
    tries = models.PositiveSmallIntegerField(default=0)
    #: The last try met a fault that waiting will not mend.
    needs_staff = models.BooleanField(default=False)
    #: When to try it or ask about it next. A worker that takes it moves this on, as its lease.
    due_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(_("time of sending"), null=True)

    class Meta:
        verbose_name = _("letter or SMS")
        verbose_name_plural = _("letters and SMS")
        constraints = [models.UniqueConstraint(fields=["notice", "channel"], name="one_message_a_channel")]
        indexes = [
            models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="messages_due"),
            models.Index(fields=["status"], name="messages_by_status"),
        ]

    def __str__(self) -> str:
        return f"{self.get_channel_display()}, {self.address}"


class Attempt(AppendOnly):
    """Evidence of one step in a message's life, and of the status that it left."""

    message = models.ForeignKey(Message, models.PROTECT, related_name="attempts")
    made_at = models.DateTimeField()
    status = models.CharField(max_length=12, choices=Message.Status)
    address = models.CharField(max_length=254)
    #: The server's answer, or why there was none.
    detail = models.CharField(max_length=500, blank=True)
    #: The words that went, if any did.
    text = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.message}, {self.made_at}"
