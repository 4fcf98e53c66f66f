from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.models import Offer
from billing.core.errors import RefusedError
from billing.lifecycle.models import Event, Request
from billing.lifecycle.notices import announce_answer
from billing.lifecycle.operations import changing, details, requests, steps
from billing.lifecycle.queries import Standing


class FormerOwnerError(RefusedError):
    pass


@transaction.atomic
def answer_request(
    request: Request, *, grant: bool, answer: str = "", offer: Offer | None = None, on: date, author: Any
) -> None:
    """Close a request, and make the change that it asks for if `grant`. A granted refund is not paid here.

    `offer` is staff's choice for a consumer who gives up active status.
    """
    standing = requests.still_open(request, on)
    is_plain = request.kind in (Request.Kind.QUESTION, Request.Kind.COMPLAINT)
    if not answer.strip() and (is_plain or not grant):
        raise RefusedError(_("Write the answer that the consumer will read."))
    if grant and request.kind not in Request.LETTERS:
        _carry_out(standing, request, offer, author)
    granted = Request.State.ANSWERED if is_plain else Request.State.GRANTED
    request.state = granted if grant else Request.State.REFUSED
    request.answer, request.closed_on = answer.strip(), on
    request.save()
    steps.record(standing, Event.Kind.REQUEST_ANSWERED, author, request=request, note=request.answer)
    announce_answer(request, on=on)


def _carry_out(standing: Standing, request: Request, offer: Offer | None, author: Any) -> None:
    contract = standing.contract
    if request.author_id is not None:
        owned = access.memberships(request.author_id, at_least=access.Role.OWNER)
        if not owned.filter(contract=contract).exists():
            raise FormerOwnerError(_("Whoever made this request no longer owns the contract."))
    if request.kind == Request.Kind.OFFER:
        changing.grant_offer(standing, request, author)
    elif request.kind == Request.Kind.REQUISITES:
        details.apply(standing, {name: new for name, (_old, new) in request.requisites.items()}, author)
    else:
        assert request.starts_on is not None
        changing.end_active_status(
            contract, starts_on=request.starts_on, offer=offer, on=standing.on, author=author
        )
