"""What staff decide about a row."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.bank import queries
from billing.bank.matching import PAYABLE
from billing.bank.models import Decision, DecisionPosting, Ground, Outcome, StatementRow
from billing.bank.splitting import Part
from billing.core import bulk, formats
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.ledger import payments
from billing.ledger.models import Account, Posting
from billing.payouts import operations as payouts

#: Imports and staff take it before any contract's lock.
LOCK = "bank statements"


class AlreadyDecidedError(RefusedError):
    def __init__(self) -> None:
        super().__init__(_("This row has been dealt with meanwhile. Open it again to see how."))


@transaction.atomic
def assign(row: StatementRow, *, parts: Sequence[Part], author_id: int, note: str = "") -> Decision:
    """Post a waiting row to one contract or split it between several, as of the day the money came."""
    decision = _decide(row, Outcome.PAYMENT, author_id, note)
    if row.amount < 0:
        raise RefusedError(_("Outgoing money cannot be a consumer’s payment."))
    if (total := sum(part.amount for part in parts)) != row.amount:
        raise RefusedError(
            _("The parts add up to %(total)s, and the payment is %(amount)s.")
            % {"total": formats.money(total), "amount": formats.money(row.amount)}
        )
    for part in parts:
        if part.document and part.document.kind not in PAYABLE:
            raise RefusedError(_("%s is not a debt of its own. Name the contract alone.") % part.document)
    if row.account not in (banks := queries.ours().banks):
        raise RefusedError(_("%s is no longer one of the supplier’s accounts.") % row.account)
    post_parts({decision: parts}, banks)
    return decision


@transaction.atomic
def dismiss(row: StatementRow, *, author_id: int, note: str) -> Decision:
    """Take a waiting row out of the queue as not a consumer's money."""
    return _decide(row, Outcome.DISMISSED, author_id, note)


@transaction.atomic
def undo(decision: Decision, *, author_id: int, note: str, on: date) -> Decision:
    """Reverse what a standing decision posted, and put its row back in the queue."""
    lock(LOCK)
    if not note.strip():
        raise RefusedError(_("Say why the decision is undone."))
    if queries.standing_decision(decision.row) != decision:
        raise AlreadyDecidedError
    if not decision.can_be_undone:
        raise RefusedError(_("There is nothing to undo for this row."))
    if decision.outcome == Outcome.PAYOUT:
        payouts.undo_confirmation(decision.key, on=on)
    else:
        payments.reverse([each.posting for each in decision.links.select_related("posting")], on=on)
    return decision.row.decisions.create(
        number=decision.number + 1,
        outcome=Outcome.WAITING,
        ground=Ground.UNDONE,
        note=note,
        author_id=author_id,
    )


def post_parts(decided: Mapping[Decision, Sequence[Part]], banks: Mapping[str, Account]) -> None:
    """Post the parts of each saved decision's row, and link the decision to their postings."""
    received = [
        (
            decision,
            payments.Payment(
                key=f"{decision.key}:{number}",
                contract_id=part.contract_id,
                amount=part.amount,
                on=decision.row.booked_on,
                bank=banks[decision.row.account],
                document=part.document,
                month=part.month,
            ),
        )
        for decision, parts in decided.items()
        for number, part in enumerate(parts, 1)
    ]
    posted = payments.receive_all([payment for _decision, payment in received])
    link((decision, posted[payment.key]) for decision, payment in received)


def link(posted: Iterable[tuple[Decision, Sequence[Posting]]]) -> None:
    links = [
        DecisionPosting(decision_id=decision.pk, posting_id=posting.pk)
        for decision, postings in posted
        for posting in postings
    ]
    bulk.insert(DecisionPosting, links)


def _decide(row: StatementRow, outcome: Outcome, author_id: int, note: str) -> Decision:
    lock(LOCK)
    if (last := queries.standing_decision(row)).outcome != Outcome.WAITING:
        raise AlreadyDecidedError
    return row.decisions.create(
        number=last.number + 1, outcome=outcome, ground=Ground.STAFF, note=note, author_id=author_id
    )
