"""The reports as xlsx, titled in the active language."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import islice

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.documents.models import Document
from billing.exports import reports
from billing.exports.tables import Row
from billing.ledger.models import Account, Posting
from billing.tables.writing import Sheet, write_xlsx
from offers.hours import Month
from offers.units import hryvnias

#: A longer table goes on in another sheet.
SHEET_ROWS = 1_000_000


def withheld(month: Month) -> bytes:
    return write_xlsx({_("Tax withheld"): _totalled(reports.WITHHELD.values(), reports.withheld(month))})


def aged_debt(on: date) -> bytes:
    return write_xlsx({_("Aged debt"): _totalled(reports.AGED_DEBT.values(), reports.aged_debt(on))})


def books(month: Month) -> bytes:
    """The documents issued and the postings made in a calendar month, with its trial balance."""
    accounts = _labels(Account.choices)
    balance = ((accounts[account], *sums) for account, *sums in reports.trial_balance(month))
    common = _("date"), _("account number"), _("consumer"), _("EDRPOU or RNOKPP"), _("month of supply")
    documents = *common, _("kind"), _("number"), _("due"), _("corrects"), _("total")
    postings = *common, _("kind"), _("debit"), _("credit"), _("document"), _("amount")
    return write_xlsx(
        {
            _("Trial balance"): _totalled(reports.TRIAL_BALANCE.values(), balance),
            **_sheets(_("documents"), documents, _documents(month)),
            **_sheets(_("postings"), postings, _postings(month)),
        }
    )


_PARTY = ("contract__account", "contract__consumer__name", "contract__consumer__tax_id", "month")


def _documents(month: Month) -> Iterator[Row]:
    kinds = _labels(Document.Kind.choices)
    issued = Document.objects.filter(issued_on__range=(month.first_day, month.last_day)).order_by("pk")
    rows = issued.values_list("issued_on", *_PARTY, "kind", "number", "due_on", "corrects__number", "total")
    for *facts, kind, number, due_on, corrects, total in rows.iterator():
        yield *facts, kinds[kind], number, due_on, corrects, hryvnias(total)


def _postings(month: Month) -> Iterator[Row]:
    kinds, accounts = _labels(Posting.Kind.choices), _labels(Account.choices)
    made = Posting.objects.filter(posted_on__range=(month.first_day, month.last_day)).order_by("pk")
    rows = made.values_list("posted_on", *_PARTY, "kind", "debit", "credit", "document__number", "amount")
    for *facts, kind, debit, credit, number, amount in rows.iterator():
        yield *facts, kinds[kind], accounts[debit], accounts[credit], number, hryvnias(amount)


def _labels(choices: Iterable[tuple[str, object]]) -> dict[str, str]:
    return {value: str(label) for value, label in choices}


def _sheets(title: str, header: Iterable[str], rows: Iterator[Row]) -> dict[str, Sheet]:
    title, titles = title.capitalize(), [str(capfirst(each)) for each in header]
    sheets: dict[str, Sheet] = {title: (titles, list(islice(rows, SHEET_ROWS)))}
    while more := list(islice(rows, SHEET_ROWS)):
        sheets[f"{title} {len(sheets) + 1}"] = titles, more
    return sheets


def _totalled(header: Iterable[object], rows: Iterable[Row]) -> Sheet:
    table = list(rows)
    if table:
        columns = list(zip(*table, strict=True))[1:]
        table.append((_("Total"), *(sum(each) if isinstance(each[0], Decimal) else None for each in columns)))
    return [str(title) for title in header], table
