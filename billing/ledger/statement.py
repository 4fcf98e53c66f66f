"""A contract's postings over a period, as lines with a running balance. Positive is the consumer's debt."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.core import formats
from billing.core.errors import RefusedError
from billing.documents.models import Document
from billing.ledger.allocation import Debt
from billing.ledger.models import Account, Posting
from billing.ledger.queries import Balance

Kind = Posting.Kind

_SUPPLY = (Account.ENERGY, Account.DISTRIBUTION, Account.EXPORT, Account.PAYOUT)
#: A document's postings of one of these kinds, such as a net sum and its VAT, are one line.
_MERGED = (Kind.SUPPLY, Kind.PURCHASE, Kind.WITHHOLDING, Kind.SET_OFF)
#: Not named after their invoices, which ask for less where export is set off.
_SUPPLIED: dict[str, StrOrPromise] = {
    Document.Kind.INVOICE: gettext_lazy("Electricity used"),
    Document.Kind.DISTRIBUTION_INVOICE: gettext_lazy("Distribution of electricity"),
}


class PeriodError(RefusedError):
    pass


class Line(NamedTuple):
    #: The first of its postings.
    posting: Posting
    #: What it adds to the balance.
    amount: int
    #: What it only moves between the contract's own accounts, as a set-off does.
    moved: int
    balance: int

    @property
    def debit(self) -> int:
        return max(self.amount, 0)

    @property
    def credit(self) -> int:
        return max(-self.amount, 0)

    @property
    def document(self) -> Document | None:
        """The one that caused it. A payment only names one."""
        return None if self.posting.kind in (Kind.PAYMENT, Kind.REVERSAL) else self.posting.document

    @property
    def title(self) -> str:
        """In the active language."""
        posting = self.posting
        if undone := posting.reverses:
            words = {"what": _title(undone).lower(), "day": formats.day(undone.posted_on)}
            return _("Reversed: %(what)s of %(day)s") % words
        if not (document := self.document):
            return _title(posting)
        title = document.get_kind_display() if posting.kind in (Kind.SUPPLY, Kind.CHARGE) else _title(posting)
        if posting.kind == Kind.SUPPLY:
            title = str(_SUPPLIED.get(document.kind, title))
        return f"{title}, {formats.month_name(posting.month)}" if posting.month else str(title)


@dataclass(frozen=True)
class Section:
    opening: int
    lines: list[Line]

    @property
    def debit(self) -> int:
        return sum(line.debit for line in self.lines)

    @property
    def credit(self) -> int:
        return sum(line.credit for line in self.lines)

    @property
    def closing(self) -> int:
        return self.opening + self.debit - self.credit

    @property
    def is_empty(self) -> bool:
        return not (self.opening or self.lines)


class Statement(NamedTuple):
    first_day: date
    last_day: date
    #: Energy, distribution, export and payouts.
    supply: Section
    #: Late charges and fines.
    charges: Section
    #: Account by account, at the end of the last day.
    closing: Balance


def statement(contract_id: int, first_day: date, last_day: date) -> Statement:
    """Both days count. An advance invoice is no charge, so only its payment shows. Raises `PeriodError`."""
    if last_day < first_day:
        raise PeriodError(_("The last day cannot be before the first."))
    rows = Posting.objects.filter(contract=contract_id, posted_on__lte=last_day).order_by("posted_on", "pk")
    postings = list(rows.select_related("document", "reverses").defer("document__content_json"))
    return Statement(
        first_day,
        last_day,
        _section(postings, _SUPPLY, first_day),
        _section(postings, [Account.CHARGES], first_day),
        Balance(*(_effect(postings, [account]) for account in Balance._fields)),
    )


def uses(debts: Iterable[Debt]) -> dict[int | None, Counter[Document | None]]:
    """By the id of a posting: the invoices that its money has paid. `None` is a debt with no invoice.

    Money paid on an advance that has since been replaced is shown where it went next.
    """
    used: dict[int | None, Counter[Document | None]] = defaultdict(Counter)
    for debt in debts:
        for repayment in () if debt.replaced_on else debt.repayments:
            used[repayment.source][debt.document] += repayment.amount
    return used


def _effect(postings: Iterable[Posting], accounts: Collection[str]) -> int:
    return sum(each.amount * ((each.debit in accounts) - (each.credit in accounts)) for each in postings)


def _section(postings: list[Posting], accounts: Collection[str], first_day: date) -> Section:
    causes: dict[object, list[Posting]] = defaultdict(list)
    for each in postings:
        if each.posted_on >= first_day and (each.debit in accounts or each.credit in accounts):
            causes[(each.kind, each.document_id) if each.kind in _MERGED else each.pk].append(each)
    opening = balance = _effect((each for each in postings if each.posted_on < first_day), accounts)
    lines = []
    for cause in causes.values():
        amount = _effect(cause, accounts)
        # Sharing money between energy and distribution is bookkeeping, and no event for the consumer.
        moved = 0 if amount else -_effect(cause, [Account.ENERGY, Account.DISTRIBUTION])
        if not amount and Account.PAYOUT in (cause[0].debit, cause[0].credit):
            moved = cause[0].amount
        balance += amount
        if amount or moved:
            lines.append(Line(cause[0], amount, moved, balance))
    return Section(opening, lines)


def _title(posting: Posting) -> str:
    if posting.kind == Kind.TRANSFER and Account.EXPORT in (posting.debit, posting.credit):
        return str(Kind.SET_OFF.label)
    return str(posting.get_kind_display())
