"""Closing a month for some contracts, in one transaction that may be repeated or cut off at any point."""

import hashlib
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook, in_full
from billing.core.bulk import among, prefer_indexes
from billing.documents.headings import Headings
from billing.documents.queries import due_on
from billing.ledger import debts, quality, warnings
from billing.ledger import queries as ledger
from billing.market import queries as markets
from billing.market.queries import MarketPins
from billing.settlements import gathering, issuing, queries, reasons, review
from billing.settlements.basis import Basis
from billing.settlements.dates import DueDates
from billing.settlements.models import Hold, MarketVersion, Settlement
from billing.settlements.outcomes import Outcome, Status
from billing.settlements.statement import Statement, Statements
from offers.garbage import without_collecting
from offers.hours import Month
from offers.pricing import Held, calculate


@dataclass(frozen=True, kw_only=True)
class Batch:
    month: Month
    on: date
    contract_ids: tuple[int, ...]
    dry_run: bool = False
    #: Correct issued months to the contracts' present particulars too.
    reread_contracts: bool = False
    #: Hold a month in which a site's import is over so many times its highest.
    review_multiple: int | None = None


@dataclass(frozen=True)
class _Due:
    """A contract whose month is to be issued or corrected."""

    contract: Contract
    basis: Basis
    statement: Statement
    previous: Settlement | None
    before: Statement | None
    declared_wh: int


@without_collecting()
def settle(batch: Batch) -> list[Outcome]:
    with nullcontext() if batch.dry_run else transaction.atomic():
        if not batch.dry_run:
            prefer_indexes()
            # A second close of these contracts waits here, and then reads what the first one issued.
            lock_contracts(batch.contract_ids)
        book, pins = OfferBook(), markets.pins(batch.month)
        outcomes, due = _reckon(batch, in_full(batch.contract_ids), book, pins)
        if batch.review_multiple:
            outcomes, due = _hold_unusual(batch.month, batch.review_multiple, outcomes, due)
        if not batch.dry_run:
            _issue(batch, due, book, pins)
            _record_holds(batch, outcomes)
        return outcomes


def _reckon(
    batch: Batch, contracts: Sequence[Contract], book: OfferBook, pins: MarketPins
) -> tuple[list[Outcome], list[_Due]]:
    standing = queries.settlements().filter(contract__in=among(batch.contract_ids), month=batch.month)
    issued = {settlement.contract_id: settlement for settlement in standing.prefetch_related("act")}
    kept = {} if batch.reread_contracts else {pk: settlement.basis for pk, settlement in issued.items()}
    bases = gathering.bases(contracts, batch.month, book, issued=kept)
    months = gathering.contract_months(bases, book)
    market = markets.market(batch.month, pins)
    statements = Statements(market)

    outcomes, due = [], []
    for contract, basis, month, result in zip(
        contracts, bases, months, calculate(months, market), strict=True
    ):
        previous = issued.get(contract.pk)
        before = Statement.in_act(previous.content) if previous else None
        outcome = Outcome(contract.pk, contract.account, Status.UNCHANGED)
        if before and not basis.sites:
            statement = Statement.of_nothing(before.vat_percent)
        elif isinstance(result, Held):
            outcomes.append(outcome._replace(status=Status.HELD, causes=result.causes))
            continue
        else:
            statement = statements.of(result, month)

        if not (before and before.bills_the_same(statement)):
            declared_wh = sum(site.declared_wh or 0 for site in month.sites)
            due.append(_Due(contract, basis, statement, previous, before, declared_wh))
            outcome = outcome._replace(
                status=Status.CORRECTED if previous else Status.ISSUED,
                supplied=sum(part.total for part in statement.supplied)
                - (previous.import_total if previous else 0),
                bought=statement.export.payable - (previous.export_payable if previous else 0),
            )
        outcomes.append(outcome)
    return outcomes, due


def _hold_unusual(
    month: Month, multiple: int, outcomes: Sequence[Outcome], due: Sequence[_Due]
) -> tuple[list[Outcome], list[_Due]]:
    drafts = {each.contract.pk: review.Draft(each.basis, each.statement, each.before) for each in due}
    causes = review.unusual(drafts, month, multiple=multiple)
    reviewed = [
        Outcome(each.contract_id, each.account, Status.HELD, causes=causes[each.contract_id])
        if each.contract_id in causes
        else each
        for each in outcomes
    ]
    return reviewed, [each for each in due if each.contract.pk not in causes]


def _issue(batch: Batch, due: Sequence[_Due], book: OfferBook, pins: MarketPins) -> None:
    if not due:
        return
    headings, dates = Headings(), DueDates(batch.month, markets.calendar())
    ids = [each.contract.pk for each in due]
    balances, paid_ahead = ledger.balances(ids), debts.paid_ahead(ids)
    compensated, warned = quality.not_yet_shown(ids), warnings.in_force_for(ids, on=batch.on)
    issues = []
    for each in sorted(due, key=lambda each: each.contract.account):
        contract, previous = each.contract, each.previous
        # A month corrected to nothing keeps the terms and sites of the bill that it cancels.
        described = previous.basis if previous and not each.basis.sites else each.basis
        version = book.by_id[described.periods[-1].version]
        eics = {site.eic for site in described.sites}
        on = max(batch.on, previous.issued_on) if previous else batch.on
        balance, ahead = balances[contract.pk], paid_ahead[contract.pk]
        prepaid = ahead[batch.month]
        issues.append(
            issuing.Issue(
                contract=contract,
                month=batch.month,
                on=on,
                terms=version.terms,
                dates=dates,
                heading=headings.of(
                    contract, version, (s for s in contract.site_list if s.eic in eics), on=on
                ),
                basis=each.basis,
                statement=each.statement,
                previous=previous,
                balance=balance._replace(energy=balance.energy + ahead.total() - prepaid),
                prepaid=prepaid,
                declared_wh=each.declared_wh,
                quality_compensation=compensated.get(contract.pk, 0),
                disconnection_on=due_on(warned[contract.pk]) if contract.pk in warned else None,
            )
        )
    issuing.store(issues, _market_version(batch.month, pins))


def _market_version(month: Month, pins: MarketPins) -> MarketVersion:
    text = pins.model_dump_json()
    digest = hashlib.sha256(f"{month}{text}".encode()).hexdigest()
    return MarketVersion.objects.get_or_create(digest=digest, defaults={"month": month, "pins_json": text})[0]


def _record_holds(batch: Batch, outcomes: Sequence[Outcome]) -> None:
    held = [outcome for outcome in outcomes if outcome.status is Status.HELD]
    freed = [outcome.contract_id for outcome in outcomes if outcome.status is not Status.HELD]
    Hold.objects.filter(month=batch.month, contract__in=among(freed)).delete()
    Hold.objects.bulk_create(
        [
            Hold(
                contract_id=each.contract_id,
                month=batch.month,
                causes_json=reasons.dump(each.causes),
                checked_on=batch.on,
            )
            for each in held
        ],
        update_conflicts=True,
        unique_fields=["contract", "month"],
        update_fields=["causes_json", "checked_on"],
    )
