"""Which payout, or whose due, a transfer in a statement is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.ledger.debts import supply_debts
from billing.ledger.models import Account
from billing.payouts.dues import Due, dues
from billing.payouts.models import Payout

_NUMBER = re.compile(r"\bV-([0-9]{6,12})\b", re.IGNORECASE)


class Transfer(NamedTuple):
    """Kopecks (positive) that left `bank`."""

    #: Names the statement's row.
    key: str
    on: date
    amount: int
    iban: str
    tax_id: str
    purpose: str
    bank: Account = Account.CURRENT_BANK

    def contracts(self) -> list[Contract]:
        """Those whose money this may be: by the payout that it equals, else by its recipient."""
        if payout := self.equal():
            return [payout.contract]
        everyone = Contract.objects.select_related("consumer")
        found = list(everyone.filter(payout_iban=self.iban)) if self.iban else []
        if self.tax_id and not found:
            found = list(everyone.filter(consumer__tax_id=self.tax_id))
        words = set(re.findall(r"[\w-]+", self.purpose))
        return [contract for contract in found if contract.account in words] or found

    def equal(self) -> Payout | None:
        """The oldest that waits with this account and sum, if all such are one contract's."""
        waiting = Payout.objects.filter(
            state=Payout.State.REGISTERED, amount=self.amount, iban=self.iban, register__made_on__lte=self.on
        )
        found = list(waiting.order_by("pk"))
        return found[0] if len({payout.contract_id for payout in found}) == 1 else None

    def pays(self, payout: Payout) -> bool:
        is_waiting = payout.state == Payout.State.REGISTERED
        return is_waiting and payout.amount == self.amount and self.iban in ("", payout.iban)

    def covered(self, contract: Contract) -> list[Due]:
        """What a transfer outside any register pays: export, else a refund. Empty if less is owed."""
        owed = dues([contract.pk])
        exports = [due for due in owed if due.act and due.act.issued_on <= self.on]
        refunds = [due for due in owed if due.request]
        credit = supply_debts(contract.pk).credit
        named = [due for due in exports if due.act and due.act.number in self.purpose]
        for due in (*named, *exports, *(refunds if self.amount <= credit else ())):
            if due.amount == self.amount:
                return [due]
        if self.amount <= sum(due.amount for due in exports):
            parts, left = [], self.amount
            for due in sorted(exports, key=lambda due: due not in named):
                if amount := min(left, due.amount):
                    parts.append(replace(due, amount=amount))
                    left -= amount
            return parts
        if self.amount > credit:
            return []
        unasked = Due(contract=contract, kind=Payout.Kind.REFUND, amount=self.amount, due_on=None)
        return [replace(refunds[0], amount=self.amount) if refunds else unasked]


def named_payouts(transfers: Sequence[Transfer]) -> dict[Transfer, Payout]:
    """For those that have one, the latest payout whose number is in the purpose, unless it is cancelled."""
    numbers = {transfer: set(map(int, _NUMBER.findall(transfer.purpose))) for transfer in transfers}
    standing = Payout.objects.exclude(state=Payout.State.CANCELLED).select_related("set_aside")
    payouts = standing.in_bulk({number for each in numbers.values() for number in each})
    return {
        transfer: payouts[max(known)]
        for transfer, each in numbers.items()
        if (known := [number for number in each if number in payouts])
    }
