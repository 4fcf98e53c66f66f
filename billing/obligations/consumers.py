"""What consumers must pay, sign and decide. Each function reads a batch of contracts at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from django.db.models import Case, F, Max, Prefetch, Q, QuerySet, Sum, When

from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.ledger.allocation import Debt, Purpose
from billing.ledger.debts import charge_debts_of, supply_debts_of
from billing.ledger.models import Account, Posting
from billing.lifecycle import signing
from billing.lifecycle.models import Event, Request
from billing.lifecycle.queries import Standing
from billing.lifecycle.receipts import Rules, with_evidence
from billing.obligations.duties import Duty, Obligation


def owed(rows: QuerySet[Contract], rules: Rules, *, on: date, since: date) -> Iterator[Obligation]:
    """All that is outstanding, and at least what was done of the things due from `since`."""
    findings = Event.objects.filter(kind__in=(Event.Kind.INELIGIBLE, *Event.MOVES))
    contracts = rows.prefetch_related("offers", Prefetch("events", findings)).in_bulk()
    yield from _payments(contracts, since)
    yield from _signatures(contracts, rules, on, since)
    yield from _decisions(contracts, rules, on)


def _payments(contracts: Mapping[int, Contract], since: date) -> Iterator[Obligation]:
    debts = {pk: allocation.debts for pk, allocation in supply_debts_of(contracts).items()}
    for pk, allocation in charge_debts_of(_charged(contracts, since)).items():
        debts[pk] += allocation.debts
    for pk, own in debts.items():
        # Debts with no invoice that arose on one day are one obligation.
        invoices: dict[str, list[Debt]] = defaultdict(list)
        for debt in own:
            was_paid = debt.purpose is not Purpose.REFUND and 0 < debt.amount == debt.paid
            if debt.left or was_paid:
                cause = debt.document.pk if debt.document else f"{pk}-{debt.arose_on}"
                invoices[f"pay-{cause}"].append(debt)
        for key, parts in invoices.items():
            left = sum(part.left for part in parts)
            yield Obligation(
                duty=Duty.PAY,
                key=key,
                due_on=parts[0].due_on,
                is_done=not left,
                contract=contracts[pk],
                month=parts[0].month,
                document=parts[0].document,
                amount=left or sum(part.paid for part in parts),
            )


def _charged(contracts: Mapping[int, Contract], since: date) -> list[int]:
    """The few that owe late charges or fines, or lately did. The others' are not replayed."""
    postings = Posting.objects.filter(Q(debit=Account.CHARGES) | Q(credit=Account.CHARGES))
    owing = Sum(Case(When(debit=Account.CHARGES, then=F("amount")), default=-F("amount")))
    sums = postings.filter(contract__in=contracts).values("contract")
    lately = sums.annotate(owing=owing, last=Max("posted_on")).filter(Q(owing__gt=0) | Q(last__gte=since))
    return list(lately.values_list("contract", flat=True))


def _signatures(
    contracts: Mapping[int, Contract], rules: Rules, on: date, since: date
) -> Iterator[Obligation]:
    rows = Document.objects.filter(Q(answer=None) | Q(answer__answered_on__gte=since), contract__in=contracts)
    for document in with_evidence(rows.defer("content_json")):
        state = signing.state(document, rules, on=on)
        if state.term and state.sign_by:
            yield Obligation(
                duty=Duty.SIGN,
                key=f"sign-{document.pk}",
                due_on=state.sign_by,
                is_done=not state.is_awaited,
                is_optional=state.term.deems,
                contract=contracts[document.contract_id],
                month=document.month,
                document=document,
            )


def _decisions(contracts: Mapping[int, Contract], rules: Rules, on: date) -> Iterator[Obligation]:
    asked = Request.objects.filter(contract__in=contracts, kind=Request.Kind.OFFER, state=Request.State.OPEN)
    choosing = set(asked.values_list("contract", flat=True))
    for pk, contract in contracts.items():
        standing = Standing(contract, on)
        standing.book = rules.book
        if day := standing.renewal_notice_due:
            key = f"renew-{pk}-{standing.term_ends_on}"
            yield Obligation(duty=Duty.RENEW, key=key, due_on=day, lapses_on=day, contract=contract)
        elif not contract.ends_on and (day := standing.term_ends_on):
            yield Obligation(
                duty=Duty.CHOOSE,
                key=f"choose-{pk}-{day}",
                due_on=day,
                lapses_on=day,
                is_done=pk in choosing,
                contract=contract,
            )
        if (finding := standing.finding) and finding.due_on:
            key = f"choose-{finding.pk}"
            yield Obligation(duty=Duty.CHOOSE, key=key, due_on=finding.due_on, contract=contract)
