"""Warnings of disconnection for debt. A warning's `due_on` is the day from which supply may be cut."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.core import formats
from billing.core.bulk import among
from billing.core.errors import RefusedError
from billing.documents import operations as documents
from billing.documents.content import Reference
from billing.documents.content.sanctions import WarningContent
from billing.documents.models import Document
from billing.documents.queries import with_due_dates
from billing.ledger import debt_invoice
from billing.ledger.debts import supply_debts, supply_debts_of
from billing.ledger.models import Exemption
from billing.market.queries import calendar
from offers.hours import DAY

#: Between receipt and disconnection, at the least.
WORKING_DAYS = 10
#: A registered letter is received this many days after it reaches the consumer's post office.
POST_DAYS = 3


class WarningError(RefusedError):
    pass


def earliest_disconnection(received_on: date) -> date:
    return calendar().after(received_on, WORKING_DAYS)


def in_force(contract_id: int, *, on: date) -> Document | None:
    return in_force_for([contract_id], on=on).get(contract_id)


def in_force_for(contract_ids: Collection[int], *, on: date) -> dict[int, Document]:
    """By contract: its last warning, unless it is withdrawn or paid, or an exemption applies."""
    issued = Document.objects.filter(
        kind=Document.Kind.WARNING, contract__in=among(contract_ids), issued_on__lte=on
    )
    issued = issued.exclude(contract__in=_exempt(on, on).values("contract"))
    last = {each.contract_id: each for each in with_due_dates(issued).order_by("contract_id", "pk")}
    standing = {pk: each for pk, each in last.items() if not each.corrects_id}
    if not standing:
        return {}
    found = {}
    for pk, debts in supply_debts_of(standing).items():
        named = {item.invoice and item.invoice.number for item in _content(standing[pk]).items}
        if any((debt.document and debt.document.number) in named for debt in debts.unpaid):
            found[pk] = standing[pk]
    return found


@transaction.atomic
def issue(
    contract: Contract,
    *,
    ground: str,
    on: date,
    disconnect_on: date | None = None,
    reaches_post_office_on: date | None = None,
) -> Document:
    """Warn of the debt that is overdue `on` that day. By default the date is the earliest allowed.

    It is received on the day of issue, in the cabinet and by e-mail, unless it is sent by registered post.
    """
    lock_contracts([contract.pk])
    if not ground.strip():
        raise WarningError(_("Give the ground."))
    if not (overdue := supply_debts(contract.pk).overdue(on)):
        raise WarningError(_("This contract has no overdue debt."))
    if standing := in_force(contract.pk, on=on):
        raise WarningError(_("The warning %s is still in force.") % standing.number)
    if reaches_post_office_on and reaches_post_office_on < on:
        raise WarningError(_("A letter cannot reach the post office before it is written."))
    received_on = reaches_post_office_on + POST_DAYS * DAY if reaches_post_office_on else on
    earliest = earliest_disconnection(received_on)
    if (disconnect_on := disconnect_on or earliest) < earliest:
        raise WarningError(
            _("Disconnection must be at least ten working days after receipt: %s or later.")
            % formats.day(earliest)
        )
    if exemption := _exempt(on, disconnect_on).filter(contract=contract).first():
        raise WarningError(_("This consumer may not be disconnected: %s.") % exemption.ground)
    content = WarningContent(
        heading=documents.heading(contract, on=on, with_sites=True),
        ground=ground.strip(),
        items=debt_invoice.unpaid_items(overdue, on=on),
        by_post=reaches_post_office_on is not None,
        received_on=received_on,
    )
    return documents.issue(
        Document.Kind.WARNING, contract, content, on=on, total=content.to_pay, due_on=disconnect_on
    )


@transaction.atomic
def withdraw(contract: Contract, *, ground: str, on: date) -> Document:
    lock_contracts([contract.pk])
    if not ground.strip():
        raise WarningError(_("Give the ground."))
    if (warning := in_force(contract.pk, on=on)) is None:
        raise WarningError(_("No warning is in force for this contract."))
    heading = documents.heading(contract, on=on, with_sites=True)
    content = WarningContent(heading=heading, ground=ground.strip(), withdraws=Reference.to(warning))
    return documents.issue(Document.Kind.WARNING, contract, content, on=on, total=0, corrects=warning)


def _exempt(first: date, last: date) -> QuerySet[Exemption]:
    return Exemption.objects.filter(Q(ends_on=None) | Q(ends_on__gte=first), starts_on__lte=last)


def _content(warning: Document) -> WarningContent:
    assert isinstance(warning.content, WarningContent)
    return warning.content
