"""Sending notices: the channels that are set up, a letter's layout, its link and its PDFs."""

from collections import Counter
from datetime import datetime
from urllib.parse import urlsplit

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.core.mail import EmailMessage, EmailMultiAlternatives
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.contracts.models import Supplier
from billing.documents import files
from billing.documents.models import Document
from billing.notices.channels import Post
from billing.notices.kinds import KINDS, Wording, wording
from billing.notices.models import Message, Notice
from billing.notices.operations import sending
from billing.notices.turbosms import TurboSms
from portal.accounts.letters import Letter


def deliver(*, at: datetime, limit: int | None = None) -> Counter[str]:
    """Try up to `limit` due messages. Counts by `Message.Status`: `waiting` are to be tried again.

    Safe in several workers at once. Call it outside a transaction.
    """
    gateway = TurboSms(
        url=settings.TURBOSMS_URL, token=settings.TURBOSMS_TOKEN, sender=settings.TURBOSMS_SENDER
    )
    post = Post(_email if settings.NOTICES_BY_EMAIL else None, gateway if gateway.token else None)
    return sending.deliver(post, at=at, limit=limit)


def path_of(notice: Notice, words: Wording) -> str:
    """The page that a notice leads to."""
    account = [notice.contract.account] if notice.contract and words.page.startswith("cabinet:") else []
    return reverse(words.page, args=[*account, *words.args])


def letter_of(notice: Notice) -> Letter:
    """In the active language."""
    words, note = wording(notice), ""
    subject = words.title
    if notice.contract:
        subject = _("%(title)s, account %(account)s") % {"title": subject, "account": notice.contract.account}
        if KINDS[notice.kind].contractual:
            note = _("This notice is sent under your contract, so it cannot be turned off.")
        else:
            note = _("You can turn such letters off in the cabinet, under “Notices”.")
    url = settings.KABINET_URL + path_of(notice, words)
    return Letter(" ".join(subject.split()), words.text, _("Open in the cabinet"), url, note)


def _email(message: Message) -> EmailMessage:
    letter = letter_of(message.notice)
    context = {"letter": letter, "supplier": Supplier.objects.first()}
    text, html = (render_to_string(f"email/letter.{kind}", context).strip() for kind in ("txt", "html"))
    domain = (urlsplit(settings.KABINET_URL).hostname or "localhost").encode("idna").decode()
    headers = {"Message-ID": f"<{message.token.hex}@{domain}>", "Auto-Submitted": "auto-generated"}
    email = EmailMultiAlternatives(
        letter.subject, text, get_adapter().get_from_email(), [message.address], headers=headers
    )
    email.attach_alternative(html, "text/html")
    attached = Document.objects.filter(
        pk__in=wording(message.notice).attached, contract=message.notice.contract_id
    )
    for document in attached.order_by("pk"):
        email.attach(files.file_name(document), files.pdf(document), "application/pdf")
    return email
