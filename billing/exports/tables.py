import heapq
from collections.abc import Iterator
from typing import Any, TypeVar

from django.db.models import Model, QuerySet, Sum

from billing.charges.models import LateCharge
from billing.contracts.models import Contract
from billing.core.changes import chunks
from billing.documents.models import Document
from billing.ledger import queries as ledger
from billing.ledger.models import Posting
from billing.payouts.models import Payout
from billing.settlements import queries as settled
from billing.settlements import reasons
from billing.settlements.models import Hold
from offers.hours import Month
from offers.units import hryvnias, kilo

Row = tuple[Any, ...]
M = TypeVar("M", bound=Model)

_MONEY = ("import_net", "import_vat", "export_net", "export_vat", "withheld", "balance")
SETTLEMENTS = (
    "account",
    "month",
    "status",
    "reason",
    "import_kwh",
    "export_kwh",
    *_MONEY,
    "due_on",
    "revision",
)
DOCUMENTS = ("number", "kind", "account", "month", "issued_on", "due_on", "total", "corrects")
BALANCES = ("account", "balance", "charges")
CHARGES = ("account", "document", "penalty", "interest", "inflation")
PAYOUTS = ("number", "account", "kind", "state", "amount", "due_on", "paid_on", "act", "register")
POSTINGS = ("posted_on", "account", "month", "kind", "debit", "credit", "amount", "document")


def _of(rows: QuerySet[M], month: Month | None) -> QuerySet[M]:
    return rows if month is None else rows.filter(month=month)


def settlements(month: Month | None) -> Iterator[Row]:
    """In order of month, then account."""
    order = ("month", "contract__account")
    issued = _of(settled.settlements(), month).select_related("contract").defer("basis_json").order_by(*order)
    held = _of(settled.unsettled_holds(), month).order_by(*order).values_list(*order, "causes_json")
    stale = _of(Hold.objects.exclude(pk__in=settled.unsettled_holds()), month)
    outdated = {(hold.contract_id, hold.month): hold.reason for hold in stale}
    issued_rows = (
        (
            each.contract.account,
            each.month,
            "issued",
            outdated.get((each.contract_id, each.month), ""),
            kilo(each.import_wh),
            kilo(each.export_wh),
            *(hryvnias(getattr(each, column)) for column in _MONEY),
            each.due_on,
            each.revision,
        )
        for each in issued.iterator()
    )
    blanks = (None,) * (len(SETTLEMENTS) - 4)
    held_rows = [
        (account, held_month, "held", reasons.describe(reasons.load(causes)), *blanks)
        for held_month, account, causes in held
    ]
    return heapq.merge(issued_rows, held_rows, key=lambda row: (row[1], row[0]))


def documents(month: Month | None) -> Iterator[Row]:
    """In order of issue."""
    fields = (
        "number",
        "kind",
        "contract__account",
        "month",
        "issued_on",
        "due_on",
        "total",
        "corrects__number",
    )
    for *facts, total, corrects in (
        _of(Document.objects.order_by("pk"), month).values_list(*fields).iterator()
    ):
        yield (*facts, hryvnias(total), corrects)


def balances(month: Month | None) -> Iterator[Row]:
    contracts = list(Contract.objects.order_by("account").values_list("pk", "account"))
    for accounts in map(dict, chunks(contracts)):
        for pk, balance in ledger.balances(accounts).items():
            yield accounts[pk], hryvnias(balance.supply), hryvnias(balance.charges)


def postings(month: Month | None) -> Iterator[Row]:
    """In order of posting."""
    fields = (
        "posted_on",
        "contract__account",
        "month",
        "kind",
        "debit",
        "credit",
        "amount",
        "document__number",
    )
    for *facts, amount, number in _of(Posting.objects.order_by("pk"), month).values_list(*fields).iterator():
        yield (*facts, hryvnias(amount), number)


def payouts(month: Month | None) -> Iterator[Row]:
    """In order of number."""
    rows = Payout.objects.select_related("contract", "act").defer("act__content_json").order_by("pk")
    for each in rows.iterator():
        facts = each.number, each.contract.account, each.kind, each.state, hryvnias(each.amount)
        yield *facts, each.due_on, each.paid_on, each.act and each.act.number, each.register_id


def charges(month: Month | None) -> Iterator[Row]:
    """In order of issue. A reduction has negative figures."""
    by_document = LateCharge.objects.values_list(
        "document__contract__account", "document__number", "document"
    )
    for account, number, _pk, *sums in by_document.annotate(*map(Sum, CHARGES[2:])).order_by("document"):
        yield account, number, *map(hryvnias, sums)
