from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.core.errors import RefusedError
from billing.lifecycle.models import Event, Request
from billing.lifecycle.operations import steps
from billing.lifecycle.queries import Standing, open_request
from billing.market.queries import calendar
from offers import contract_dates
from offers.hours import DAY

MOST_A_DAY = 20


class AlreadyAskedError(RefusedError):
    pass


class ClosedRequestError(RefusedError):
    pass


@transaction.atomic
def make_request(
    contract: Contract, *, kind: str, text: str, amount: int | None = None, on: date, author: Any
) -> Request:
    """A question, a complaint, or a refund of `amount` kopecks. A contract that has ended may make one."""
    standing = steps.locked(contract, on)
    if kind not in Request.LETTERS:
        raise ValueError(f"a request of kind {kind!r} has an operation of its own")
    if kind != Request.Kind.REFUND:
        if not text.strip():
            raise RefusedError(_("Write what your request is about."))
        if amount is not None:
            raise RefusedError(_("An amount is given only for a refund."))
    elif amount is None or amount <= 0:
        raise RefusedError(_("Give the amount to be returned."))
    return file(standing, kind, author, text=text.strip(), amount=amount)


def file(standing: Standing, kind: str, author: Any, **fields: Any) -> Request:
    """Store a request with its answer date, which is before any day that it asks for."""
    contract, on = standing.contract, standing.on
    if kind not in Request.LETTERS and (earlier := open_request(contract, kind)):
        raise AlreadyAskedError(
            _("Request № %d on this still awaits an answer. Withdraw it to make another.") % earlier.pk
        )
    if kind in Request.LETTERS and contract.requests.filter(made_on=on).count() >= MOST_A_DAY:
        raise RefusedError(
            _("We take at most %d requests from a contract in a day. Call us instead.") % MOST_A_DAY
        )
    if kind == Request.Kind.REFUND and standing.version:
        due_on = contract_dates.refund_due(on, standing.terms.payment, calendar())
    else:
        due_on = contract_dates.answer_due(on, calendar())
    if starts_on := fields.get("starts_on"):
        due_on = max(on, min(due_on, starts_on - DAY))
    request = contract.requests.create(kind=kind, made_on=on, due_on=due_on, author=author, **fields)
    steps.record(standing, Event.Kind.REQUEST_MADE, author, request=request)
    return request


def still_open(request: Request, on: date) -> Standing:
    """Lock the request's contract, and read the request again."""
    # A refund is answered under its contract's lock, and the lock on all contracts must never follow that.
    take = steps.held if request.kind in Request.LETTERS else steps.locked
    standing = take(request.contract, on)
    request.refresh_from_db(fields=["state"])
    if not request.is_open:
        raise ClosedRequestError(_("Request № %d is already closed.") % request.pk)
    return standing


@transaction.atomic
def withdraw_request(request: Request, *, on: date, author: Any) -> None:
    standing = still_open(request, on)
    request.state, request.closed_on = Request.State.WITHDRAWN, on
    request.save()
    steps.record(standing, Event.Kind.REQUEST_WITHDRAWN, author, request=request)
