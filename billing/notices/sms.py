"""An SMS is short, and never comes at night."""

from datetime import datetime, time

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.notices.kinds import wording
from billing.notices.models import Notice

#: Two parts, in the 16-bit units that Cyrillic is sent in.
LONGEST = 2 * 67
MORNING, NIGHT = time(8), time(21)


def is_allowed(at: datetime) -> bool:
    return MORNING <= timezone.localtime(at).time() < NIGHT


def text_of(notice: Notice) -> str:
    words = wording(notice)
    text = words.sms or words.title
    if notice.contract:
        text = _("Acct %(account)s: %(text)s") % {"account": notice.contract.account, "text": text}
    text = " ".join(text.split())
    if len(units := text.encode("utf-16-le")) <= 2 * LONGEST:
        return text
    # Cut between words, since half of a sum or a date would mislead.
    kept = units[: 2 * LONGEST].decode("utf-16-le", "ignore")
    return (kept.rpartition(" ")[0] or kept[:-1]) + "…"
