"""Who is left owing what, once export is set off and earlier credit is used. All sums are kopecks."""

from collections.abc import Mapping
from typing import NamedTuple

from billing.ledger.models import Account
from billing.ledger.queries import Balance
from billing.settlements.statement import Statement
from offers.pricing import Invoice

ACCOUNTS = {
    Invoice.ENERGY: Account.ENERGY,
    Invoice.DISTRIBUTION: Account.DISTRIBUTION,
    Invoice.COMPENSATION: Account.ENERGY,
}


class Split(NamedTuple):
    #: The export that goes against each invoice.
    set_off: dict[Invoice, int]
    #: What each invoice is then left to ask for. In a correction it may be a credit.
    owed: dict[Invoice, int]
    #: The export that is left for the supplier to pay.
    surplus: int


def split(statement: Statement, *, uses_set_off: bool) -> Split:
    """With no set-off, export meets an invoice only where one of them is negative."""
    left = statement.export.payable
    set_off, owed = {}, {}
    for invoice in Invoice:
        total = statement.part(invoice).total
        set_off[invoice] = min(left if uses_set_off else min(left, 0), total)
        owed[invoice] = total - set_off[invoice]
        left -= set_off[invoice]
    return Split(set_off, owed, left)


def difference(now: Split, before: Split) -> Split:
    """What a correction adds. A surplus that shrank may have been paid out, so it is billed back."""
    set_off = {invoice: now.set_off[invoice] - before.set_off[invoice] for invoice in Invoice}
    owed = {invoice: now.owed[invoice] - before.owed[invoice] for invoice in Invoice}
    shrinkage = max(before.surplus - now.surplus, 0)
    set_off[Invoice.ENERGY] -= shrinkage
    owed[Invoice.ENERGY] += shrinkage
    return Split(set_off, owed, now.surplus - before.surplus + shrinkage)


class Transfer(NamedTuple):
    source: Account
    target: Account
    amount: int


class Standing(NamedTuple):
    """A contract's accounts after a split is posted and credit in one has paid debt in another."""

    accounts: dict[Account, int]
    transfers: list[Transfer]

    def earlier(self, owed: Mapping[Invoice, int]) -> dict[Invoice, int]:
        """The debt or credit that each invoice brings forward. Debt goes on the first of an account's."""
        left = dict(self.accounts)
        asked = {invoice: amount for invoice, amount in owed.items() if amount > 0}
        for invoice, amount in asked.items():
            left[ACCOUNTS[invoice]] -= amount
        brought = {}
        for invoice, amount in asked.items():
            brought[invoice] = left[ACCOUNTS[invoice]]
            left[ACCOUNTS[invoice]] = min(brought[invoice] + amount, 0)
        return brought


def standing(before: Balance, change: Split, *, uses_set_off: bool) -> Standing:
    accounts = {
        Account.ENERGY: before.energy,
        Account.DISTRIBUTION: before.distribution,
        Account.EXPORT: before.export - change.surplus,
    }
    for invoice, amount in change.owed.items():
        accounts[ACCOUNTS[invoice]] += amount

    transfers = []
    debts = (Account.ENERGY, Account.DISTRIBUTION)
    for source in (*debts, Account.EXPORT) if uses_set_off else debts:
        for target in debts:
            if (amount := min(-accounts[source], accounts[target])) > 0:
                accounts[source] += amount
                accounts[target] -= amount
                transfers.append(Transfer(source, target, amount))
    # Credit waits in the energy account, since allocation gives it to energy before distribution.
    if (credit := -accounts[Account.DISTRIBUTION]) > 0:
        accounts[Account.DISTRIBUTION] = 0
        accounts[Account.ENERGY] -= credit
        transfers.append(Transfer(Account.DISTRIBUTION, Account.ENERGY, credit))
    return Standing(accounts, transfers)
