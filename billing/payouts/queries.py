from datetime import date
from typing import NamedTuple

from django.utils.translation import pgettext

from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.payouts.dues import dues
from billing.payouts.models import Payout

#: The state of a sum that is owed and in no register yet.
DUE = "due"


class PayoutRow(NamedTuple):
    amount: int
    #: A `Payout.Kind`, whose `label` has it in words.
    kind: Payout.Kind
    #: `DUE` or a `Payout.State`.
    state: str
    #: The state in words.
    status: str
    due_on: date | None
    paid_on: date | None
    #: Masked: `UA98…0001`. Empty if there is none.
    account: str
    act: Document | None
    number: str = ""
    #: What keeps a due sum from being paid, in words.
    obstacle: str = ""


def payouts(contract: Contract) -> list[PayoutRow]:
    """Newest first: what is owed to the consumer and not registered yet, then the payouts."""
    owed = [
        PayoutRow(
            amount=due.amount,
            kind=due.kind,
            state=DUE,
            status=pgettext("payout", "On hold") if due.obstacle else pgettext("payout", "Awaits payment"),
            due_on=due.due_on,
            paid_on=None,
            account=_masked(due.contract.payout_iban),
            act=due.act,
            obstacle=due.obstacle,
        )
        for due in reversed(dues([contract.pk]))
    ]
    made = contract.payouts.exclude(register=None, state=Payout.State.CANCELLED)
    return owed + [
        PayoutRow(
            amount=payout.amount,
            kind=Payout.Kind(payout.kind),
            state=payout.state,
            status=payout.get_state_display(),
            due_on=payout.due_on,
            paid_on=payout.paid_on,
            account=_masked(payout.iban),
            act=payout.act,
            number=payout.number,
        )
        for payout in made.select_related("act").defer("act__content_json")
    ]


def _masked(iban: str) -> str:
    return iban and f"{iban[:4]}…{iban[-4:]}"
