"""The statement of a period as a numbered act for both sides to sign. It posts nothing."""

from datetime import date

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.core.errors import RefusedError
from billing.documents import operations as documents
from billing.documents.content.reconciliation import Entry, ReconciliationContent, Turnover
from billing.documents.models import Document
from billing.documents.notices import announce_once
from billing.documents.rendering import LANGUAGE
from billing.ledger.statement import PeriodError, Section, statement

#: That a consumer may ask for. Each takes a number and is kept for good.
MOST_A_DAY = 10


@transaction.atomic
def issue_reconciliation(
    contract: Contract, *, first_day: date, last_day: date, on: date, by_consumer: bool = False
) -> Document:
    """A new act, or an earlier one that says the same. Raises `RefusedError`."""
    if last_day > on:
        raise PeriodError(_("A reconciliation act cannot cover days that have not come yet."))
    lock_contracts([contract.pk])
    books, version = statement(contract.pk, first_day, last_day), OfferBook().contract_version(contract, on)
    with translation.override(LANGUAGE):
        content = ReconciliationContent(
            heading=documents.heading(contract, on=last_day),
            first_day=first_day,
            last_day=last_day,
            supply=_turnover(books.supply),
            charges=None if books.charges.is_empty else _turnover(books.charges),
            return_days=version.terms.documents.reconciliation_return_days if version else None,
        )
    kind = Document.Kind.RECONCILIATION
    same = contract.documents.filter(kind=kind, content_json=content.model_dump_json()).first()
    if same and not by_consumer:
        announce_once(same)
    if by_consumer and not same and contract.documents.filter(kind=kind, issued_on=on).count() >= MOST_A_DAY:
        raise RefusedError(
            _("A contract gets at most %d reconciliation acts a day. Try tomorrow.") % MOST_A_DAY
        )
    total = books.supply.closing
    return same or documents.issue(kind, contract, content, total=total, on=on, by_consumer=by_consumer)


def _turnover(section: Section) -> Turnover:
    entries = tuple(
        Entry(
            on=line.posting.posted_on,
            title=line.title,
            number=line.document.number if line.document else "",
            debit=line.debit,
            credit=line.credit,
            moved=line.moved,
        )
        for line in section.lines
    )
    return Turnover(
        opening=section.opening,
        entries=entries,
        debit=section.debit,
        credit=section.credit,
        closing=section.closing,
    )
