from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from billing.bank.matching import PAYABLE, match_rows
from billing.bank.models import Decision, Outcome, StatementRow
from billing.contracts.models import Contract, Supplier
from billing.documents.models import Document
from billing.ledger.debts import supply_debts_of
from billing.ledger.models import Account

_MOST_SUGGESTED = 8


class Ours(NamedTuple):
    tax_id: str
    #: The ledger's account for each of the supplier's IBANs.
    banks: dict[str, Account]

    def iban(self, account: str) -> str:
        """Our IBAN for an account given by its bare number. Any other comes back as it is."""
        return next((each for each in self.banks if each[10:].lstrip("0") == account.lstrip("0")), account)


class Suggestion(NamedTuple):
    contract: Contract
    reasons: list[str]
    to_pay: int


def ours() -> Ours:
    """No accounts, until the supplier's details are entered."""
    if (supplier := Supplier.objects.first()) is None:
        return Ours("", {})
    banks = {supplier.current_iban: Account.CURRENT_BANK, supplier.energy_iban: Account.SPECIAL_BANK}
    return Ours(supplier.tax_id, banks)


def with_outcomes(rows: QuerySet[StatementRow]) -> QuerySet[StatementRow]:
    """Adds the `outcome` and `ground` of each row's standing decision."""
    last = Decision.objects.filter(row=OuterRef("pk")).order_by("-number")[:1]
    return rows.annotate(outcome=Subquery(last.values("outcome")), ground=Subquery(last.values("ground")))


def waiting() -> QuerySet[StatementRow]:
    return with_outcomes(StatementRow.objects.all()).filter(Q(outcome=Outcome.WAITING))


def standing_decision(row: StatementRow) -> Decision:
    return row.decisions.latest("number")


def decisions(row: StatementRow) -> list[Decision]:
    """Oldest first, with their postings."""
    postings = "links__posting__contract__consumer", "links__posting__document"
    return list(row.decisions.select_related("author").prefetch_related(*postings))


def suggestions(row: StatementRow) -> list[Suggestion]:
    """Contracts that a waiting row may belong to, the likeliest first."""
    reasons: dict[int, list[str]] = defaultdict(list)
    [match] = match_rows([row], own_tax_id=ours().tax_id)
    found = [(str(each.ground.label), sorted(each.contract_ids)) for each in match.evidence]
    hints = [(_("An invoice has this very sum"), Contract.objects.filter(pk__in=_invoiced(row)))]
    if row.party_name:
        hints.append((_("The payer’s name"), Contract.objects.filter(consumer__name__iexact=row.party_name)))
    if row.party_account:
        paid = Contract.objects.filter(
            postings__bank_links__decision__row__party_account=row.party_account, postings__reversal=None
        )
        hints.append((_("Paid from this account before"), paid))
    for reason, contracts in hints:
        fitting = list(contracts.values_list("pk", flat=True).distinct()[: _MOST_SUGGESTED + 1])
        # A bank's transit account or a common sum fits too many to mean anything.
        found.append((reason, fitting if len(fitting) <= _MOST_SUGGESTED else []))
    for reason, contract_ids in found:
        for pk in contract_ids:
            reasons[pk] += [] if reason in reasons[pk] else [reason]
    best = sorted(reasons, key=lambda pk: -len(reasons[pk]))[:_MOST_SUGGESTED]
    chosen, debts = Contract.objects.select_related("consumer").in_bulk(best), supply_debts_of(best)
    return [Suggestion(chosen[pk], reasons[pk], debts[pk].to_pay) for pk in best]


def _invoiced(row: StatementRow) -> QuerySet[Document, int]:
    term = row.booked_on - timedelta(days=90), row.booked_on
    invoices = Document.objects.filter(kind__in=PAYABLE, total=row.amount, issued_on__range=term)
    return invoices.values_list("contract", flat=True)
