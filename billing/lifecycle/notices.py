"""Telling a consumer of new terms and of the answer to a request."""

from collections.abc import Iterable
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.core import formats
from billing.lifecycle.models import Event, Request
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue


def announce_new_terms(events: Iterable[Event]) -> None:
    """Events of other kinds are passed over."""
    queue(
        NewNotice(
            key=f"terms:{event.pk}",
            kind=NEW_TERMS.name,
            contract_id=event.contract_id,
            created_on=event.recorded_on,
            params={"starts_on": str(event.effective_on)},
        )
        for event in events
        if event.kind == Event.Kind.TERMS_ANNOUNCED
    )


def announce_answer(request: Request, *, on: date) -> None:
    notice = NewNotice(
        key=f"request:{request.pk}",
        kind=ANSWER.name,
        contract_id=request.contract_id,
        created_on=on,
        params={"number": request.pk, "kind": request.kind, "state": request.state, "answer": request.answer},
    )
    queue([notice])


def _new_terms(notice: Notice) -> Wording:
    day = formats.day(date.fromisoformat(notice.params["starts_on"]))
    text = _(
        "The terms of your commercial offer change on %s. Until then you may refuse them and leave at no "
        "cost. If you do nothing, they are accepted."
    )
    return Wording(str(NEW_TERMS.label), text % day, page="cabinet:new_terms")


def _answer(notice: Notice) -> Wording:
    params = notice.params
    verdict = f"{Request.Kind(params['kind']).label}: {Request.State(params['state']).label.lower()}."
    title = _("The answer to your request No. %s") % params["number"]
    return Wording(title, f"{verdict}\n{params['answer']}".strip(), page="cabinet:requests")


NEW_TERMS = Kind(
    name="new_terms",
    label=gettext_lazy("New terms of the contract"),
    group=Group.CONTRACT,
    word=_new_terms,
    contractual=True,
)
ANSWER = Kind(
    name="request_answered",
    label=Event.Kind.REQUEST_ANSWERED.label,
    group=Group.CONTRACT,
    word=_answer,
    contractual=True,
)
register(NEW_TERMS, ANSWER)
