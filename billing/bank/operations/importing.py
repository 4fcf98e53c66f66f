"""Storing a statement, and posting what is sure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db import transaction

from billing.bank import queries
from billing.bank.identity import identify
from billing.bank.matching import Match, match_rows
from billing.bank.models import BankId, Decision, Ground, Outcome, StatementRow
from billing.bank.operations.deciding import LOCK, link, post_parts
from billing.bank.splitting import split
from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.core.changes import chunks
from billing.core.locks import lock
from billing.core.progress import Progress, silent
from billing.ledger.models import Posting
from billing.ledger.payments import in_turns
from billing.payouts import operations as payouts
from billing.payouts.matching import Transfer
from billing.tables.statements import Statement
from billing.tables.statements.entries import HRYVNIA

#: An import looks at these again, unless staff have had a say: the contract or supplier may be there by now.
_UNSETTLED = (Outcome.WAITING, Outcome.NOT_OURS)


@dataclass
class Line:
    """What became of one row of a statement."""

    #: In the file.
    number: int
    row: StatementRow
    is_new: bool
    decision: Decision
    #: Whether this import made the decision.
    is_decided_now: bool = False
    match: Match | None = None
    #: The number of the contract that `match` names.
    account: str = ""


@transaction.atomic
def store_statement(
    statement: Statement, *, name: str, author_id: int | None, progress: Progress = silent
) -> list[Line]:
    """Store the rows that are new. Post the payments that are sure, confirm payouts, and queue the rest."""
    lock(LOCK)
    own = queries.ours()
    lines = _record(statement, own, name, author_id)
    paid = [
        (line.decision, line.match)
        for line in sorted(lines, key=lambda line: line.row.booked_on)
        if line.is_decided_now and line.match and line.decision.outcome == Outcome.PAYMENT
    ]
    done = len(lines) - len(paid)
    progress(done, len(lines))
    for turn in in_turns(paid, lambda each: each[1].contract_id or 0):
        post_parts(split(dict(turn), own.banks), own.banks)
        progress(done := done + len(turn), len(lines))
    return lines


@transaction.atomic
def preview_statement(statement: Statement, *, name: str) -> list[Line]:
    """What `store_statement` would decide. Nothing is stored."""
    lock(LOCK)
    lines = _record(statement, queries.ours(), name, None)
    transaction.set_rollback(True)
    return lines


def _record(statement: Statement, own: queries.Ours, name: str, author_id: int | None) -> list[Line]:
    lines = _store_rows(statement, own, name, author_id)
    undecided = [
        line
        for line in lines
        if line.is_new or (line.decision.outcome in _UNSETTLED and line.decision.author_id is None)
    ]
    incoming = [line for line in undecided if line.row.amount > 0 and not _no_consumers(line.row, own)]
    matches = match_rows([line.row for line in incoming], own_tax_id=own.tax_id)
    for line, match in zip(incoming, matches, strict=True):
        line.match = match
    _lock_and_name_contracts(undecided)

    for line in undecided:
        outcome, ground = _verdict(line, own)
        if outcome != line.decision.outcome:
            number = line.decision.number + 1
            line.decision = Decision(row=line.row, number=number, outcome=outcome, ground=ground)
            line.is_decided_now = True
    decisions = [line.decision for line in undecided if line.is_decided_now]
    paid_out = _confirm_payouts([each for each in decisions if each.outcome == Outcome.OTHER_OUTGOING], own)
    Decision.objects.bulk_create(decisions, batch_size=1000)
    link(paid_out)
    return lines


def _store_rows(statement: Statement, own: queries.Ours, name: str, author_id: int | None) -> list[Line]:
    entries = [replace(entry, account=own.iban(entry.account)) for entry in statement.entries]
    identified = identify(name, entries, statement.format)
    standing = {
        decision.row_id: decision
        for chunk in chunks(row.pk for row in identified.rows if row.pk)
        for decision in Decision.objects.filter(row__in=chunk).order_by("number")
    }
    lines: dict[int, Line] = {}
    for entry, row in zip(entries, identified.rows, strict=True):
        if is_new := row.pk is None:
            row.source, row.author_id = name, author_id
        lines.setdefault(id(row), Line(entry.number, row, is_new, standing.get(row.pk) or Decision(number=0)))
    StatementRow.objects.bulk_create([line.row for line in lines.values() if line.is_new], batch_size=1000)
    BankId.objects.bulk_create(identified.new_ids, batch_size=1000)
    return list(lines.values())


def _lock_and_name_contracts(lines: Sequence[Line]) -> None:
    """All at once and in order, as a close takes them, so that the two cannot deadlock."""
    payees = {line.row.party_account for line in lines if line.row.amount < 0} - {""}
    wanted = {line.match.contract_id for line in lines if line.match and line.match.contract_id}
    for ibans in chunks(payees):
        wanted.update(Contract.objects.filter(payout_iban__in=ibans).values_list("pk", flat=True))
    accounts: dict[int | None, str] = {}
    for chunk in chunks(sorted(wanted)):
        lock_contracts(chunk)
        accounts.update(Contract.objects.filter(pk__in=chunk).values_list("pk", "account"))
    for line in lines:
        line.account = accounts.get(line.match.contract_id, "") if line.match else ""


def _no_consumers(row: StatementRow, own: queries.Ours) -> Outcome | None:
    """Why the row cannot be a consumer's, whatever its purpose says."""
    if row.currency != HRYVNIA:
        return Outcome.NOT_HRYVNIAS
    if row.account not in own.banks:
        return Outcome.NOT_OURS
    return Outcome.OWN_TRANSFER if own.iban(row.party_account) in own.banks else None


def _verdict(line: Line, own: queries.Ours) -> tuple[Outcome, str]:
    if outcome := _no_consumers(line.row, own):
        return outcome, ""
    if line.row.is_reversal:
        return Outcome.WAITING, Ground.REVERSAL
    if (match := line.match) is None:
        return Outcome.OTHER_OUTGOING, ""
    if match.ground is Ground.OWN_CODE and not match.evidence:
        return Outcome.OWN_TRANSFER, match.ground
    return Outcome.PAYMENT if match.contract_id else Outcome.WAITING, match.ground


def _confirm_payouts(outgoing: Sequence[Decision], own: queries.Ours) -> list[tuple[Decision, list[Posting]]]:
    """Turns those of these unsaved decisions whose rows are payouts into that outcome."""
    transfers = [
        Transfer(
            key=each.key,
            on=each.row.booked_on,
            amount=-each.row.amount,
            iban=each.row.party_account,
            tax_id=each.row.party_tax_id,
            purpose=each.row.purpose,
            bank=own.banks[each.row.account],
        )
        for each in outgoing
    ]
    postings = payouts.confirm_transfers(transfers)
    confirmed = [(each, postings[each.key]) for each in outgoing if each.key in postings]
    for decision, _postings in confirmed:
        decision.outcome = Outcome.PAYOUT
    return confirmed
