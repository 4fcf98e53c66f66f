"""How a matched row's money is shared among the invoices that it names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from billing.bank.matching import Match
from billing.bank.models import Decision, StatementRow
from billing.bank.purposes import is_about_charges
from billing.documents.models import Document
from billing.ledger.allocation import Debt
from billing.ledger.debts import charge_debts_of, supply_debts_of
from billing.ledger.models import Account
from offers.hours import Month


@dataclass(frozen=True, kw_only=True)
class Part:
    contract_id: int
    amount: int
    document: Document | None = None
    month: Month | None = None


def split(matched: Mapping[Decision, Match], banks: Mapping[str, Account]) -> dict[Decision, list[Part]]:
    """By the debts as they stand, so no two of the rows may be one contract's."""
    naming_several = {
        match.contract_id: banks[decision.row.account]
        for decision, match in matched.items()
        if match.contract_id and len(match.invoices) > 1
    }
    owed = {pk: allocation.debts for pk, allocation in supply_debts_of(naming_several).items()}
    paying_charges = [pk for pk, bank in naming_several.items() if bank is Account.CURRENT_BANK]
    for pk, allocation in charge_debts_of(paying_charges).items():
        owed[pk] += allocation.debts
    return {
        decision: list(_parts(decision.row, match, banks[decision.row.account], owed))
        for decision, match in matched.items()
    }


def _parts(
    row: StatementRow, match: Match, bank: Account, owed: Mapping[int, Sequence[Debt]]
) -> Iterator[Part]:
    """Each invoice named gets what was owed on it that day, and the last one the rest."""
    assert match.contract_id
    whole = Part(contract_id=match.contract_id, amount=row.amount)
    if not match.invoices:
        # «Пеня за березень» names the month of the delay, not a month of supply to pay for.
        for_charges = bank is Account.CURRENT_BANK and is_about_charges(row.purpose)
        yield whole if for_charges else replace(whole, month=match.month)
        return
    *first, last = match.invoices
    left = row.amount
    for invoice in first:
        unpaid = sum(
            debt.amount - sum(each.amount for each in debt.repayments if each.on <= row.booked_on)
            for debt in owed[match.contract_id]
            if debt.document == invoice
        )
        if share := min(left, unpaid):
            yield replace(whole, amount=share, document=invoice)
            left -= share
    if left:
        yield replace(whole, amount=left, document=last)
