"""Invoicing late charges."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef

from billing.charges.accrual import Accruals
from billing.charges.models import LateCharge
from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.core.changes import chunks
from billing.core.progress import Progress, silent
from billing.documents.content.late_charges import LateChargesContent
from billing.documents.headings import Headings
from billing.documents.models import Document
from billing.documents.numbering import Numbers
from billing.documents.operations import store
from billing.ledger import operations as ledger
from billing.ledger.models import Account, Posting
from billing.ledger.queries import balances
from billing.market import queries as markets
from billing.settlements.operations import BATCH_SIZE
from billing.settlements.outcomes import Outcome, RunReport, Status
from billing.settlements.queries import chosen_ids
from offers import due_dates
from offers.hours import Month
from offers.pricing.results import MissingFigureError

KINDS = (Document.Kind.LATE_CHARGES, Document.Kind.LATE_CHARGES_CREDIT)


def charge_late(
    *, on: date, accounts: Collection[str] | None = None, dry_run: bool = False, progress: Progress = silent
) -> RunReport:
    """Invoice each contract's late charges that have accrued by `on` and are not invoiced yet.

    Where they now come to less than was invoiced, after a correction or a payment entered late, the
    difference is credited. A contract already charged on a later day is left alone.
    """
    own = Document.objects.filter(contract=OuterRef("pk"))
    everyone = Contract.objects.all()
    late = everyone.filter(Exists(own.filter(due_on__lt=on))) if accounts is None else everyone
    ids = chosen_ids(late, accounts)
    outcomes: list[Outcome] = []
    for done, batch in enumerate(chunks(ids, BATCH_SIZE)):
        with transaction.atomic():
            outcomes += _charge(batch, on)
            transaction.set_rollback(dry_run)
        progress(done * BATCH_SIZE + len(batch), len(ids))
    return RunReport(Month.of(on), dry_run, outcomes)


def _charge(contract_ids: Sequence[int], on: date) -> list[Outcome]:
    lock_contracts(contract_ids)
    later = Document.objects.filter(contract=OuterRef("pk"), kind__in=KINDS, issued_on__gt=on)
    rows = Contract.objects.filter(~Exists(later), pk__in=contract_ids).order_by("account")
    contracts = list(rows.select_related("consumer").prefetch_related("offers"))
    book, headings, calendar = OfferBook(), Headings(), markets.calendar()
    accruals, owed = Accruals(contracts, on=on, book=book), balances(contract_ids)

    outcomes, drafts = [], []
    for contract in contracts:
        outcome = Outcome(contract.pk, contract.account, Status.HELD)
        try:
            invoices = accruals.uninvoiced(contract)
        except MissingFigureError as error:
            outcomes.append(outcome._replace(causes=(error.cause,)))
            continue
        total = sum(invoice.added.total for invoice in invoices.values())
        if not total or not (version := book.contract_version(contract, on)):
            continue
        outcomes.append(
            outcome._replace(status=Status.ISSUED if total > 0 else Status.CORRECTED, supplied=total)
        )
        content = LateChargesContent(
            heading=headings.of(contract, version, (), on=on),
            invoices=tuple(invoices.values()),
            earlier=owed[contract.pk].charges,
        )
        due_on = due_dates.counted(
            on, version.terms.late.pay_within_working_days, version.terms.payment, calendar
        )
        document = Document(
            kind=KINDS[total < 0],
            contract=contract,
            issued_on=on,
            due_on=due_on if total > 0 else None,
            total=total,
            content_json=content.model_dump_json(),
        )
        drafts.append((document, invoices))

    with Numbers() as numbers:
        for document, _invoices in drafts:
            document.number = numbers.take(Document.Kind(document.kind), on)
    documents = store(document for document, _invoices in drafts)
    LateCharge.objects.bulk_create(
        LateCharge(document=document, invoice_id=pk, **invoice.added._asdict())
        for document, invoices in drafts
        for pk, invoice in invoices.items()
    )
    ledger.post(map(charge_posting, documents))
    return outcomes


def charge_posting(document: Document) -> Posting:
    """For a saved invoice of late charges or a fine."""
    return ledger.posting(
        key=f"charge:{document.number}",
        kind=Posting.Kind.CHARGE,
        contract_id=document.contract_id,
        debit=Account.CHARGES,
        credit=Account.CHARGES_INCOME,
        amount=document.total,
        on=document.issued_on,
        document=document,
    )
