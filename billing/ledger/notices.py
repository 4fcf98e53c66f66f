"""Telling a consumer of money that came or went."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.core import formats
from billing.ledger.models import Posting
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue_new

#: Money that is posted later than this after it moved is history, not news.
NEWS_FOR = timedelta(days=14)


def announce(kind: Kind, transfers: Iterable[tuple[Posting, int]]) -> None:
    """Each is a posting just made and the sum of its whole transfer, which may have made several."""
    zone = timezone.get_current_timezone()
    queue_new(
        NewNotice(
            key=f"money:{posting.key}",
            kind=kind.name,
            contract_id=posting.contract_id,
            created_on=posting.posted_on,
            params={"posting": posting.key, "amount": amount},
        )
        for posting, amount in transfers
        if timezone.localdate(posting.created_at, zone) - posting.posted_on <= NEWS_FOR
    )


def _stands(notice: Notice, on: date) -> bool:
    return not Posting.objects.filter(reverses__key=notice.params["posting"]).exists()


def _figures(notice: Notice) -> dict[str, str]:
    return {"amount": formats.money(notice.params["amount"]), "day": formats.day(notice.created_on)}


def _payment(notice: Notice) -> Wording:
    text = _("Your payment of UAH %(amount)s reached us on %(day)s. Thank you!") % _figures(notice)
    return Wording(str(PAYMENT.label), text, page="cabinet:statement")


def _payout(notice: Notice) -> Wording:
    text = _("We sent UAH %(amount)s to your bank account on %(day)s.") % _figures(notice)
    return Wording(str(PAYOUT.label), text, page="cabinet:statement")


PAYMENT = Kind(
    name="payment",
    label=gettext_lazy("Payment received"),
    group=Group.MONEY,
    word=_payment,
    is_relevant=_stands,
)
PAYOUT = Kind(
    name="payout", label=gettext_lazy("Payout made"), group=Group.MONEY, word=_payout, is_relevant=_stands
)
register(PAYMENT, PAYOUT)
