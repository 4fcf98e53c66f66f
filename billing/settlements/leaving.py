"""The forecast invoice that some offers have a consumer pay before leaving."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.documents.models import Document
from billing.market import queries as markets
from billing.settlements import advance_invoices, queries
from billing.settlements.advance_invoices import Request, content_of
from billing.settlements.models import Settlement
from offers import advances, due_dates
from offers.hours import DAY, Month
from offers.units import WH_PER_MWH, round_half_up

#: The invoice goes out this many days before it is due.
DAYS_AHEAD = 7


def issue_forecast_invoices(due: Mapping[int, date], *, on: date) -> list[Document]:
    """Invoice the last days of the contracts in `due`, by id, and withdraw one whose last day has moved.

    The forecast is the last settled month's daily import at its average price. Nothing is asked of a consumer
    whom that month left owing nothing.
    """
    book = OfferBook()
    ending = Contract.objects.filter(pk__in=due).values_list("pk", "ends_on")
    wanted = {(pk, Month.of(ends_on)) for pk, ends_on in ending if ends_on}
    settled = Settlement.objects.filter(contract=OuterRef("contract"), month=OuterRef("month"))
    waiting = Document.objects.filter(~Exists(settled), kind=Document.Kind.ADVANCE, month__gte=Month.of(on))
    forecasts = waiting.filter(content_json__contains='"is_declared":false').values_list("contract", "month")
    return [
        document
        for contract_id, month in sorted(wanted | {(pk, month) for pk, month in forecasts if month})
        for document in _review(contract_id, month, due.get(contract_id), book, on)
    ]


@transaction.atomic
def _review(contract_id: int, month: Month, due_on: date | None, book: OfferBook, on: date) -> list[Document]:
    lock_contracts([contract_id])
    contract = Contract.objects.get(pk=contract_id)
    previous = advance_invoices.last_issued([contract], month).get(contract_id)
    version = book.contract_version(contract, month.last_day)
    if not version or (previous and content_of(previous).is_declared):
        return []
    ends_on = contract.ends_on if contract.ends_on and Month.of(contract.ends_on) == month else None
    invoiced_until = content_of(previous).last_day if previous and previous.total else None
    if ends_on == invoiced_until:
        return []

    calendar, terms = markets.calendar(), version.terms
    value = None
    if ends_on and due_on and not terms.advance and on >= due_on - DAYS_AHEAD * DAY:
        value = _forecast(contract, (ends_on - max(month.first_day, contract.starts_on)).days + 1)
    if value is None and previous and invoiced_until:
        value = advances.AdvanceSum((), 0, 0, content_of(previous).vat_percent)
    if value is None:
        return []
    request = Request(
        contract=contract,
        version=version,
        month=month,
        sites=list(contract.sites.all()),
        value=value,
        issued_on=on,
        due_on=due_on if due_on and due_on >= on else due_dates.after_late_issue(on, terms.payment, calendar),
        declared=None,
        previous=previous,
    )
    return advance_invoices.issue([request])


def _forecast(contract: Contract, days: int) -> advances.AdvanceSum | None:
    last = queries.settlements().filter(contract=contract).select_related("act").order_by("month").last()
    if last is None or last.balance <= 0 or not last.import_wh:
        return None
    act = last.content
    wh = round_half_up(last.import_wh * days, (act.last_day - act.first_day).days + 1)
    price = round_half_up(last.import_net * WH_PER_MWH, last.import_wh)
    return advances.at_prices({price: wh}, act.vat_percent)
