"""A request to pay ahead, as a numbered document."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from billing.contracts.models import Contract, OfferVersion, Site
from billing.documents.content import AdvanceContent, AdvanceItem, Reference
from billing.documents.headings import Headings
from billing.documents.models import Document
from billing.documents.numbering import Numbers
from billing.documents.operations import store
from billing.ledger import distribution
from billing.ledger.allocation import Allocation
from billing.ledger.debts import supply_debts_of
from offers.advances import AdvanceSum
from offers.hours import Month


@dataclass(frozen=True, kw_only=True)
class Request:
    contract: Contract
    version: OfferVersion
    month: Month
    sites: Sequence[Site]
    value: AdvanceSum
    issued_on: date
    due_on: date
    #: Wh by EIC for the whole month. `None`: the volume is the supplier's forecast.
    declared: dict[str, int] | None
    #: The month's last advance invoice, which this one either adds to or replaces.
    previous: Document | None = None
    is_increase: bool = False


def content_of(advance: Document) -> AdvanceContent:
    assert isinstance(advance.content, AdvanceContent)
    return advance.content


def last_issued(contracts: Sequence[Contract], month: Month) -> dict[int, Document]:
    """By contract: the month's last advance invoice."""
    issued = Document.objects.filter(kind=Document.Kind.ADVANCE, month=month, contract__in=contracts)
    return {each.contract_id: each for each in issued.order_by("pk")}


def issue(requests: Sequence[Request]) -> list[Document]:
    """The caller's transaction holds the contracts' locks."""
    if not requests:
        return []
    headings, debts = Headings(), supply_debts_of([request.contract.pk for request in requests])
    with Numbers() as numbers:
        documents = [_document(each, headings, debts[each.contract.pk], numbers) for each in requests]
    stored = store(documents)
    # An advance takes its place among the debts, and one that it replaces frees what was paid on it.
    distribution.keep_apart(
        distribution.Cause(each.contract_id, each.number, each.issued_on) for each in stored
    )
    return stored


def _document(request: Request, headings: Headings, debts: Allocation, numbers: Numbers) -> Document:
    contract, month, value, terms = request.contract, request.month, request.value, request.version.terms
    replaced = None if request.is_increase else request.previous
    credit = min(debts.credit + (debts.paid_ahead()[month] if replaced else 0), value.total)
    first_day = max(month.first_day, contract.starts_on) if value.lines else month.first_day
    last_day = min(month.last_day, contract.ends_on or date.max) if value.lines else month.last_day
    priced = terms.advance if request.declared is not None else None
    content = AdvanceContent(
        heading=headings.of(contract, request.version, request.sites, on=request.issued_on),
        first_day=first_day,
        last_day=last_day,
        vat_percent=value.vat_percent,
        corrects=Reference.to(replaced) if replaced else None,
        adds_to=Reference.to(request.previous) if request.is_increase else None,
        version=request.version.pk,
        is_declared=request.declared is not None,
        declared=request.declared or {},
        items=tuple(AdvanceItem(**line._asdict()) for line in value.lines),
        net=value.net,
        vat=value.vat,
        with_transmission=not priced or priced.transmission or terms.supply.transmission == "inside",
        with_distribution=not priced or priced.distribution or terms.supply.distribution == "inside",
        credit=credit,
        to_pay=value.total - credit,
    )
    return Document(
        number=numbers.take(Document.Kind.ADVANCE, request.issued_on),
        kind=Document.Kind.ADVANCE,
        contract=contract,
        month=month,
        issued_on=request.issued_on,
        due_on=request.due_on if value.total else None,
        total=value.total,
        corrects=replaced,
        content_json=content.model_dump_json(),
    )
