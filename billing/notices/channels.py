"""What the outbox needs of a way of sending."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from django.core.mail import EmailMessage

from billing.notices.models import Message

Status = Message.Status


@dataclass(frozen=True)
class Outcome:
    """`WAITING` asks for another try, and `FAILED` is final."""

    status: Status
    detail: str = ""
    gateway_id: str = ""
    #: No waiting will help: a password, a token, the balance or the sender's name is wrong.
    needs_staff: bool = False
    #: The fault is not this message's, so the next would meet it too.
    is_outage: bool = False
    #: The gateway has seen the token and sent nothing under it, so another try needs a new one.
    spends_token: bool = False


class SmsGateway(Protocol):
    def send(self, *, phone: str, text: str, token: str) -> Outcome:
        """A repeat with the same token must not send a second SMS."""

    def reports(self, gateway_ids: Collection[str]) -> Mapping[str, Outcome]:
        """Only for those whose fate is known."""


class Composer(Protocol):
    def __call__(self, message: Message) -> EmailMessage:
        """The letter, in the active language. May raise `RefusedError` for want of a PDF."""


class Post(NamedTuple):
    """The channels that are set up."""

    letter: Composer | None = None
    sms: SmsGateway | None = None
