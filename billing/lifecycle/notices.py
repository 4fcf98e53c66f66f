"""Telling a consumer of new terms, of a new tariff and of the answer to a request."""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.plain_words.formulas import per_kwh_of_rate
from billing.core import formats
from billing.lifecycle.models import Event, Request
from billing.market.models import RATE_KINDS, Rate
from billing.market.queries import last_rate_versions
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue
from offers.pricing import RateKind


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


def announce_tariff(
    contract_ids: Iterable[int],
    rate: Rate,
    change: tuple[Decimal, Decimal] | None,
    *,
    operator: str,
    on: date,
) -> int:
    """`change` is the former and the coming figure, or `None` if it is called off. Counts new notices."""
    params = {
        "rate": rate.pk,
        "kind": rate.kind,
        "starts_on": str(rate.starts_on),
        "change": change and [str(figure) for figure in change],
        "operator": operator,
        "voltage_class": rate.voltage_class,
    }
    return queue(
        NewNotice(
            key=f"tariff:{rate.pk}:{pk}", kind=TARIFF.name, contract_id=pk, created_on=on, params=params
        )
        for pk in contract_ids
    )


def told_of_tariff(rate_ids: Collection[int]) -> Iterable[int]:
    """The contracts that have a notice of any of these versions of rates."""
    told = Notice.objects.filter(kind=TARIFF.name, params__rate__in=rate_ids)
    return sorted(set(told.values_list("contract", flat=True)))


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


def _tariff(notice: Notice) -> Wording:
    params, kind = notice.params, RateKind(notice.params["kind"])
    words = {"name": RATE_KINDS[kind], "day": formats.day(date.fromisoformat(params["starts_on"]))}
    if params["change"]:
        words["former"], words["coming"] = (per_kwh_of_rate(Decimal(each)) for each in params["change"])
        if kind is not RateKind.HOUSEHOLD:
            words["name"] = _("%s, before VAT") % words["name"]
        title = str(TARIFF.label)
        text = _(
            "%(name)s: %(coming)s from %(day)s, instead of %(former)s.\n"
            "This regulated figure is part of your price, and applies from that day. If you do not accept "
            "the change, you may give notice and end the contract."
        )
    else:
        title = _("A change of a tariff is called off")
        text = _("%(name)s: please disregard the figure that we announced from %(day)s.")
    lines = [text % words]
    if kind.is_per_operator:
        lines.append(
            _("It is for sites of voltage class %(voltage_class)s on the grid of %(operator)s.") % params
        )
    return Wording(title, "\n".join(lines), page="cabinet:contract")


def _tariff_stands(notice: Notice, on: date) -> bool:
    return last_rate_versions().filter(pk=notice.params["rate"]).exists()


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
TARIFF = Kind(
    name="new_tariff",
    label=gettext_lazy("A change of a regulated tariff"),
    group=Group.CONTRACT,
    word=_tariff,
    contractual=True,
    is_relevant=_tariff_stands,
)
ANSWER = Kind(
    name="request_answered",
    label=Event.Kind.REQUEST_ANSWERED.label,
    group=Group.CONTRACT,
    word=_answer,
    contractual=True,
)
register(NEW_TERMS, TARIFF, ANSWER)
