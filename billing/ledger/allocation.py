"""Which money paid which debt, and when. No database: the history is given, and replayed by date.

Nothing about allocation is stored. So a statement imported late, or a payment reversed, gives the same
answer as if the books had been right all along.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from billing.documents.models import Document
from offers.hours import Month


class Purpose(IntEnum):
    """Of debts due on one day, the lowest is paid first."""

    REFUND = 0
    ENERGY = 1
    DISTRIBUTION = 2
    ADVANCE = 3
    CHARGES = 4


class Credit(NamedTuple):
    """Money in the consumer's favour, and the invoice or month that it names."""

    on: date
    amount: int
    document_id: int | None = None
    month: Month | None = None
    #: The id of its posting.
    source: int | None = None
    #: False for export that was set off, which pays only for what has been supplied.
    pays_advances: bool = True


class Repayment(NamedTuple):
    on: date
    amount: int
    source: int | None


@dataclass(kw_only=True, eq=False)
class Debt:
    purpose: Purpose
    amount: int
    arose_on: date
    due_on: date
    #: `None` for an opening balance or a refund.
    document: Document | None = None
    month: Month | None = None
    #: For an advance: when a final invoice or a new advance took its place.
    replaced_on: date | None = None
    repayments: list[Repayment] = field(default_factory=list)

    @property
    def paid(self) -> int:
        return sum(repayment.amount for repayment in self.repayments)

    @property
    def left(self) -> int:
        return 0 if self.replaced_on else self.amount - self.paid


class Allocation(NamedTuple):
    #: Oldest first.
    debts: list[Debt]
    #: Kopecks that found no debt to pay.
    credit: int

    @property
    def unpaid(self) -> list[Debt]:
        return [debt for debt in self.debts if debt.left]

    def overdue(self, on: date) -> list[Debt]:
        return [debt for debt in self.unpaid if debt.due_on < on]

    def paid_ahead(self) -> Counter[Month | None]:
        """By month: what is paid on advances that still wait for their final invoice."""
        paid: Counter[Month | None] = Counter()
        for debt in self.debts:
            if debt.purpose is Purpose.ADVANCE and not debt.replaced_on:
                paid[debt.month] += debt.paid
        return paid

    @property
    def to_pay(self) -> int:
        """Advances that have been asked for count, though they are no charge on the balance."""
        return sum(debt.left for debt in self.debts)


def allocate(
    debts: Iterable[Debt], incoming: Iterable[Credit], replacements: Mapping[Debt, date] | None = None
) -> Allocation:
    """Fill in the debts' repayments.

    Money goes to the invoice that it names, else to the month that it names, and the rest to the oldest debt.
    What is left waits for the next debt. On the day that an advance is replaced, what was paid on it goes to
    the energy of its month, then to other energy, then to distribution, as the final invoices show it.
    """
    ordered = sorted(debts, key=lambda debt: (debt.due_on, debt.purpose, debt.arose_on))
    arriving: dict[date, list[Credit]] = defaultdict(list)
    for credit in incoming:
        arriving[credit.on].append(credit)
    ending: dict[date, list[Debt]] = defaultdict(list)
    for debt, day in (replacements or {}).items():
        ending[max(day, debt.arose_on)].append(debt)

    waiting: list[Credit] = []
    for day in sorted({*arriving, *ending, *(debt.arose_on for debt in ordered)}):
        freed = []
        for advance in ending[day]:
            advance.replaced_on = day
            freed += [
                Credit(day, each.amount, None, advance.month, each.source) for each in advance.repayments
            ]
        standing = [debt for debt in ordered if debt.arose_on <= day and debt.left]
        refunds = [debt for debt in standing if debt.purpose is Purpose.REFUND]
        waiting = [_pay(credit, refunds, day) for credit in waiting]
        not_distribution = [debt for debt in standing if debt.purpose is not Purpose.DISTRIBUTION]
        energy = [debt for debt in standing if debt.purpose is Purpose.ENERGY]
        supplied = energy + [debt for debt in standing if debt.purpose is Purpose.DISTRIBUTION]
        waiting += [_pay(credit, _named(credit, not_distribution) + supplied, day) for credit in freed]
        waiting += [_pay(credit, _named(credit, standing), day) for credit in arriving[day]]
        waiting = [rest for credit in waiting if (rest := _pay(credit, refunds + standing, day)).amount]
    return Allocation(ordered, sum(credit.amount for credit in waiting))


def _named(credit: Credit, standing: list[Debt]) -> list[Debt]:
    invoice = [debt for debt in standing if debt.document and debt.document.pk == credit.document_id]
    return invoice or [debt for debt in standing if credit.month and debt.month == credit.month]


def _pay(credit: Credit, debts: list[Debt], day: date) -> Credit:
    """What is left of `credit`."""
    left = credit.amount
    for debt in debts:
        if debt.purpose is Purpose.ADVANCE and not credit.pays_advances:
            continue
        if amount := min(left, debt.left):
            debt.repayments.append(Repayment(day, amount, credit.source))
            left -= amount
    return credit._replace(amount=left)
