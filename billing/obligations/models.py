from django.db import models

from billing.contracts.models import Contract, Membership


class Reminded(models.Model):
    """That one step of an obligation's reminders has been queued. A deadline that moves starts anew."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    key = models.CharField(max_length=60)
    due_on = models.DateField()
    #: Days before the deadline, below zero, or working days after it.
    step = models.SmallIntegerField()
    notice_key = models.CharField(max_length=200)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "due_on", "step"], name="one_reminder_a_step")]

    def __str__(self) -> str:
        return f"{self.key}, {self.step:+}"


class Feed(models.Model):
    """A member's private calendar. Its token is shown once and not kept."""

    membership = models.OneToOneField(Membership, models.CASCADE, related_name="feed")
    token_sha256 = models.CharField(max_length=64, unique=True)
    language = models.CharField(max_length=8)
    made_on = models.DateField()

    def __str__(self) -> str:
        return str(self.membership)
