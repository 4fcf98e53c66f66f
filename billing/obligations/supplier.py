"""What the supplier has yet to do. Work on a month is counted by its day, not listed by contract."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from billing.applications.models import Application
from billing.contracts.models import Contract, ContractOffer, Site
from billing.contracts.queries import supplied_between
from billing.documents.models import Document
from billing.lifecycle.models import Request
from billing.lifecycle.receipts import Rules
from billing.metering.models import MonthlyVolume
from billing.metering.queries import monthly_volumes
from billing.obligations.duties import Duty, Obligation
from billing.payouts.dues import Due, dues
from billing.payouts.models import Payout
from billing.settlements.models import Settlement
from billing.settlements.queries import unsettled_holds
from offers import advances, due_dates
from offers.hours import Month
from offers.terms import Terms

#: Further back, only a hold shows that a month is this installation's to bill.
MONTHS_BACK = 3


def owed(*, on: date) -> Iterator[Obligation]:
    rules = Rules()
    yield from _applications()
    yield from _requests()
    yield from _documents(Month.of(on) - 1, rules)
    for month in Month.of(on).through(Month.of(on) + 1):
        yield from _advances(month, rules)
    yield from payouts()


def payouts(contract_ids: Collection[int] | None = None) -> list[Obligation]:
    """To these contracts or to all. A sum in a register is owed until the bank has paid it."""
    found: dict[str, Obligation] = {}
    registered = Payout.objects.filter(state=Payout.State.REGISTERED)
    if contract_ids is not None:
        registered = registered.filter(contract__in=contract_ids)
    loaded = registered.select_related("contract__consumer", "act", "request").defer("act__content_json")
    sums: list[Payout | Due] = [*loaded, *dues(contract_ids)]
    for each in sums:
        if (cause := each.act or each.request) is None:
            continue
        duty = Duty.PAY_OUT if each.act else Duty.REFUND
        owing = Obligation(
            duty=duty,
            key=f"{duty}-{cause.pk}",
            due_on=each.due_on or (cause.issued_on if isinstance(cause, Document) else cause.due_on),
            contract=each.contract,
            month=each.act.month if each.act else None,
            document=each.act,
            amount=each.amount,
            record_id=each.register_id if isinstance(each, Payout) else None,
            note=_("In a register, not yet paid.") if isinstance(each, Payout) else each.obstacle,
        )
        if earlier := found.get(owing.key):
            owing = replace(owing, amount=each.amount + (earlier.amount or 0))
        found[owing.key] = owing
    return list(found.values())


def _applications() -> Iterator[Obligation]:
    """Where the offer sets no term, the answer is needed by the first day of supply that was asked for."""
    for each in Application.objects.filter(status=Application.Status.SUBMITTED):
        yield Obligation(
            duty=Duty.APPLICATION,
            key=f"application-{each.pk}",
            due_on=each.answer_by or max(filter(None, (each.submitted_on, each.starts_on))),
            record_id=each.pk,
            note=each.name,
        )


def _requests() -> Iterator[Obligation]:
    waiting = Request.objects.filter(state=Request.State.OPEN).exclude(kind=Request.Kind.REFUND)
    for each in waiting.select_related("contract__consumer"):
        yield Obligation(
            duty=Duty.REQUEST,
            key=f"request-{each.pk}",
            due_on=each.due_on,
            contract=each.contract,
            record_id=each.pk,
            note=each.get_kind_display(),
        )


def _documents(last: Month, rules: Rules) -> Iterator[Obligation]:
    def due_on(month: Month, terms: Terms) -> date:
        if terms.documents.made_by_day:
            return (month + 1).day(terms.documents.made_by_day)
        handover = due_dates.handover_due(terms.documents, month=month, calendar=rules.calendar)
        usual = handover or (month + 1).last_day
        if terms.imbalance and terms.imbalance.own_invoice_by_day:
            return min(usual, (month + 1).day(terms.imbalance.own_invoice_by_day))
        return usual

    began = Settlement.objects.aggregate(first=Min("month"))["first"] or last
    recent = set(max(min(began, last), last - (MONTHS_BACK - 1)).through(last))
    holds = unsettled_holds().filter(month__lte=last)
    for month in sorted(recent.union(holds.values_list("month", flat=True).distinct())):
        rows = _unsettled(month)
        if month not in recent:
            rows = rows.filter(pk__in=holds.filter(month=month).values("contract"))
        yield from _counted(Duty.ISSUE, rows, month, month.last_day, rules, partial(due_on, month))


def _advances(month: Month, rules: Rules) -> Iterator[Obligation]:
    def due_on(terms: Terms) -> date | None:
        if terms.advance is None or (terms.lifecycle.ends_on or date.max) < month.first_day:
            return None
        return advances.invoice_day(terms, terms.advance, month, rules.calendar)

    own = {"contract": OuterRef("pk")}
    nothing = monthly_volumes().filter(kind=MonthlyVolume.Kind.DECLARED, month=month, wh=0).values("eic")
    sites = supplied_between(Site.objects.filter(**own), month.first_day, month.last_day)
    invoices = Document.objects.filter(**own, kind=Document.Kind.ADVANCE, month=month)
    rows = _unsettled(month).filter(Exists(sites.exclude(eic__in=nothing)), ~Exists(invoices))
    return _counted(Duty.ADVANCE, rows, month, month.first_day, rules, due_on)


def _unsettled(month: Month) -> QuerySet[Contract]:
    supplied = supplied_between(Contract.objects.all(), month.first_day, month.last_day)
    return supplied.exclude(Exists(Settlement.objects.filter(contract=OuterRef("pk"), month=month)))


def _counted(
    duty: Duty,
    rows: QuerySet[Contract],
    month: Month,
    day: date,
    rules: Rules,
    due_on: Callable[[Terms], date | None],
) -> Iterator[Obligation]:
    """One obligation for each date that the contracts' offers on `day` give."""
    begun = Q(starts_on__lte=day) | Q(starts_on__lte=OuterRef("starts_on"))
    choices = ContractOffer.objects.filter(begun, contract=OuterRef("pk")).order_by("-starts_on")
    offers = rows.annotate(offer=Subquery(choices.values("offer")[:1])).values_list("offer")
    counts: Counter[date] = Counter()
    for offer_id, count in offers.annotate(Count("pk")).order_by():
        version = rules.book.version_on(offer_id, day) or rules.book.version_on(offer_id, month.last_day)
        if version and (due := due_on(version.terms)):
            counts[due] += count
    for due, count in counts.items():
        yield Obligation(duty=duty, key=f"{duty}-{month}-{due}", due_on=due, month=month, count=count)
