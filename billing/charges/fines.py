"""Contract fines and damages. The offer values a fine; staff confirm it, and enter damages themselves."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.charges.late import charge_posting
from billing.charges.models import Fine
from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook, supplied_between
from billing.core.errors import RefusedError
from billing.documents import operations as documents
from billing.documents.content import AdvanceItem, Reference
from billing.documents.content.sanctions import FineContent
from billing.documents.models import Document
from billing.ledger.operations import post
from billing.lifecycle.models import Event
from billing.lifecycle.queries import finable
from billing.market import queries as markets
from billing.metering.models import MonthlyVolume
from billing.settlements import reasons
from offers import advances, due_dates
from offers.hours import Month
from offers.pricing import Cause, HoldReason, TradeZone
from offers.pricing.results import MissingFigureError
from offers.terms import Terms


class FineError(RefusedError):
    pass


def unconfirmed() -> QuerySet[Event]:
    """Events for which the offer sets a fine that has not been invoiced."""
    return finable().filter(fine=None)


def value(event: Event) -> advances.AdvanceSum:
    """Like an advance on the volumes first agreed for the event's month. Raises `FineError`."""
    assert event.fine_month
    month, contract = event.fine_month, event.contract
    advance = _terms(contract, month.first_day).advance
    sites = event.details.get("sites") if event.kind == Event.Kind.FAILED_SWITCH else None
    sites = sites or _supplied(contract, month)
    agreed = _agreed_wh(contract, [site["eic"] for site in sites], month)
    causes = [Cause(HoldReason.DECLARED, site["eic"]) for site in sites if site["eic"] not in agreed]
    if advance and not causes:
        volumes = [
            advances.DeclaredSite(
                agreed[site["eic"]], site["dso"], site["voltage_class"], TradeZone(site["trade_zone"])
            )
            for site in sites
        ]
        try:
            return advances.value(advance, volumes, month, markets.rate_book())
        except MissingFigureError as error:
            causes = [error.cause]
    raise FineError(
        _("The fine cannot be valued: %s.")
        % reasons.describe(causes or [Cause(HoldReason.NO_OFFER, day=month.first_day)])
    )


def _supplied(contract: Contract, month: Month) -> Sequence[Mapping[str, Any]]:
    """The sites supplied in the month, or all of them if notice was due before supply began."""
    sites = contract.sites.all()
    return list(supplied_between(sites, month.first_day, month.last_day).values() or sites.values())


def _agreed_wh(contract: Contract, eics: list[str], month: Month) -> dict[str, int]:
    """By EIC: what staff last entered, or else what this consumer first declared."""
    declared = MonthlyVolume.objects.filter(
        kind=MonthlyVolume.Kind.DECLARED, month=month, eic__in=eics, holder__in=("", contract.account)
    )
    agreed: dict[str, int] = {}
    for row in declared.order_by("version"):
        if not row.holder or row.eic not in agreed:
            agreed[row.eic] = row.wh
    return agreed


@transaction.atomic
def confirm(event: Event, *, ground: str, on: date, author: Any) -> Fine:
    """Invoice the fine that the offer sets for `event`."""
    contract = event.contract
    lock_contracts([contract.pk])
    if not unconfirmed().filter(pk=event.pk).exists():
        raise FineError(_("No fine is waiting for this event."))
    valued = value(event)
    content = FineContent(
        heading=documents.heading(contract, on=on),
        is_damages=False,
        ground=ground.strip(),
        amount=valued.total,
        valued_month=event.fine_month and event.fine_month.first_day,
        items=tuple(AdvanceItem(**line._asdict()) for line in valued.lines),
    )
    return _charge(contract, content, on, author, event)


@transaction.atomic
def charge_damages(contract: Contract, *, amount: int, ground: str, on: date, author: Any) -> Fine:
    lock_contracts([contract.pk])
    if not _terms(contract, on).lifecycle.damages:
        raise FineError(_("This contract’s offer does not provide for damages."))
    heading = documents.heading(contract, on=on)
    return _charge(
        contract,
        FineContent(heading=heading, is_damages=True, ground=ground.strip(), amount=amount),
        on,
        author,
    )


@transaction.atomic
def cancel(invoice: Document, *, ground: str, on: date, author: Any) -> Fine:
    """Withdraw a fine or damages by a linked document. What was paid on it is credit for other charges."""
    lock_contracts([invoice.contract_id])
    if not isinstance(invoice.content, FineContent) or invoice.corrects_id or invoice.corrections.exists():
        raise FineError(_("%s is not a fine that stands.") % invoice.number)
    if not ground.strip():
        raise FineError(_("Give the ground."))
    on, contract = max(on, invoice.issued_on), invoice.contract
    changes = {
        "heading": documents.heading(contract, on=on),
        "ground": ground.strip(),
        "withdraws": Reference.to(invoice),
    }
    content = invoice.content.model_copy(update=changes)
    document = documents.issue(
        Document.Kind.FINE, contract, content, on=on, total=-invoice.total, corrects=invoice
    )
    post([charge_posting(document)])
    return Fine.objects.create(document=document, author=author)


def _charge(
    contract: Contract, content: FineContent, on: date, author: Any, event: Event | None = None
) -> Fine:
    if content.amount <= 0:
        raise FineError(_("The sum must be more than zero."))
    if not content.ground:
        raise FineError(_("Give the ground."))
    terms = _terms(contract, on)
    due_on = due_dates.counted(on, terms.late.pay_within_working_days, terms.payment, markets.calendar())
    document = documents.issue(
        Document.Kind.FINE, contract, content, on=on, total=content.amount, due_on=due_on
    )
    post([charge_posting(document)])
    return Fine.objects.create(document=document, event=event, author=author)


def _terms(contract: Contract, on: date) -> Terms:
    version = OfferBook().contract_version(contract, on)
    if version is None:
        raise FineError(_("The contract has no offer in force. Please contact the supplier."))
    return version.terms
