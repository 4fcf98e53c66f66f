"""What late invoices have cost so far, beside what has been invoiced for them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import Sum

from billing.charges.models import LateCharge
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.documents.content import Reference
from billing.documents.content.late_charges import LateInvoice
from billing.ledger.allocation import Debt, Purpose
from billing.ledger.debts import supply_debts_of
from billing.ledger.models import Exemption
from billing.market import queries as markets
from offers import late_payment
from offers.late_payment import Overdue, Part, Sums
from offers.terms import ConsumerKind


class Accruals:
    """Reads what it needs for these contracts once. Prefetch their `consumer` and `offers`."""

    def __init__(self, contracts: Sequence[Contract], *, on: date, book: OfferBook | None = None) -> None:
        self._on, self._book, self._rates = on, book or OfferBook(), markets.rate_book()
        self._debts = supply_debts_of([contract.pk for contract in contracts])
        self._exempt: dict[int, list[tuple[date, date | None]]] = defaultdict(list)
        for each in Exemption.objects.filter(from_charges=True, contract__in=contracts):
            self._exempt[each.contract_id].append((each.starts_on, each.ends_on))
        charged = LateCharge.objects.filter(invoice__contract__in=contracts).values_list("invoice").order_by()
        self._charged = {pk: Sums(*sums) for pk, *sums in charged.annotate(*map(Sum, Sums._fields))}

    def uninvoiced(self, contract: Contract) -> dict[int, LateInvoice]:
        """By id: the invoices whose charges differ from those invoiced. Raises `MissingFigureError`.

        An opening balance has no invoice and no known due date, so it bears no charges.
        """
        found = {}
        for debt in self._debts[contract.pk].debts:
            if not (debt.document and debt.month) or debt.purpose is Purpose.REFUND:
                continue
            if (version := self._book.contract_version(contract, debt.month.last_day)) is None:
                continue
            overdue = Overdue(
                due_on=debt.due_on,
                parts=_parts(debt),
                household=contract.consumer.kind == ConsumerKind.HOUSEHOLD,
                is_advance=debt.purpose is Purpose.ADVANCE,
                exemptions=self._exempt[contract.pk],
            )
            charges = late_payment.charges(overdue, version.terms.late, self._rates, on=self._on)
            if charges.sums != (before := self._charged.get(debt.document.pk, Sums())):
                found[debt.document.pk] = LateInvoice(
                    invoice=Reference.to(debt.document),
                    due_on=debt.due_on,
                    amount=debt.amount,
                    charges=charges,
                    before=before,
                )
        return found


def _parts(debt: Debt) -> list[Part]:
    """An advance's unpaid part counts as paid on the day that it is replaced."""
    by_day: dict[date | None, int] = defaultdict(int)
    for repayment in debt.repayments:
        by_day[repayment.on] += repayment.amount
    by_day[debt.replaced_on] += debt.amount - debt.paid
    return [Part(amount, day) for day, amount in by_day.items()]


def accrued(contract: Contract, *, on: date) -> list[LateInvoice]:
    """What a run `on` that day would invoice. Raises `MissingFigureError`."""
    return list(Accruals([contract], on=on).uninvoiced(contract).values())
