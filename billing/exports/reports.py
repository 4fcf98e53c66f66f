"""Tables for an accountant. Each has its columns' names for programs, with their titles for people."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.core.changes import chunks
from billing.exports.tables import Row
from billing.ledger.allocation import Purpose
from billing.ledger.debts import supply_debts_of
from billing.ledger.models import Account, Posting
from billing.ledger.queries import balances
from billing.settlements.models import Settlement
from offers.hours import Month
from offers.units import hryvnias

BATCH_SIZE = 500

WITHHELD = {
    "month": _("Month of supply"),
    "tax_id": _("RNOKPP or passport"),
    "name": _("Consumer"),
    "accounts": _("Account number"),
    "base": _("Taxable income"),
    "income_tax": _("Income tax withheld"),
    "military_levy": _("Military levy withheld"),
    "base_corrected": _("Of the income, by corrections"),
    "income_tax_corrected": _("Of the tax, by corrections"),
    "military_levy_corrected": _("Of the levy, by corrections"),
}
AGED_DEBT = {
    "account": _("Account number"),
    "name": _("Consumer"),
    "not_due": _("Not due yet"),
    "days_1_30": _("1–30 days overdue"),
    "days_31_60": _("31–60 days overdue"),
    "days_61_90": _("61–90 days overdue"),
    "over_90": _("Over 90 days overdue"),
    "total": _("Debt for supply"),
    "advances": _("Unpaid advances"),
    "charges": _("Late charges and fines"),
}
#: The last day of delay in each column of debt but the last.
_AGES = (0, 30, 60, 90)
TRIAL_BALANCE = {
    "ledger_account": _("Ledger account"),
    "opening_debit": _("Opening debit"),
    "opening_credit": _("Opening credit"),
    "debit": _("Debit turnover"),
    "credit": _("Credit turnover"),
    "closing_debit": _("Closing debit"),
    "closing_credit": _("Closing credit"),
}


def withheld(month: Month | None) -> Iterator[Row]:
    """A row per person and month of supply, over all their contracts, as the month now stands."""
    rows = Settlement.objects.filter(month=month) if month else Settlement.objects.all()
    for each in rows.order_by("month").values_list("month", flat=True).distinct():
        yield from _withheld_in(each)


def _withheld_in(month: Month) -> Iterator[Row]:
    revisions = Settlement.objects.filter(month=month)
    taxed = revisions.exclude(income_tax=0, military_levy=0).values("contract")
    rows = revisions.filter(contract__in=taxed).select_related("contract__consumer")
    book = OfferBook()
    first: dict[str, Counter[str]] = {}
    last: dict[str, Counter[str]] = {}
    people: dict[tuple[str, int], dict[str, str]] = defaultdict(dict)
    for each in rows.order_by("contract__account", "revision").iterator(BATCH_SIZE):
        account, consumer = each.contract.account, each.contract.consumer
        last[account] = Counter(base=_base(each, book), tax=each.income_tax, levy=each.military_levy)
        first.setdefault(account, last[account])
        code = consumer.tax_id or consumer.passport
        people[code, 0 if code else consumer.pk][account] = consumer.name
    for (code, _pk), names in sorted(people.items()):
        now, billed = (
            [sum(sums[account][figure] for account in names) for figure in ("base", "tax", "levy")]
            for sums in (last, first)
        )
        corrected = [after - before for after, before in zip(now, billed, strict=True)]
        yield month, code, next(iter(names.values())), " ".join(names), *map(hryvnias, now + corrected)


def _base(settlement: Settlement, book: OfferBook) -> int:
    if not settlement.withheld:
        return 0
    offers = (book.by_id[period.version].terms for period in reversed(settlement.basis.periods))
    export = next(terms.export for terms in offers if terms.export)
    return settlement.export_net - (settlement.import_total if export.withholding == "surplus" else 0)


def aged_debt(on: date) -> Iterator[Row]:
    """In order of account, those who owed something at the end of `on`."""
    contracts = list(Contract.objects.order_by("account").values_list("pk", "account", "consumer__name"))
    for batch in chunks(contracts, BATCH_SIZE):
        ids = [pk for pk, _account, _name in batch]
        debts, owed = supply_debts_of(ids, through=on), balances(ids, through=on)
        for pk, account, name in batch:
            by_age, advances = [0] * (len(_AGES) + 1), 0
            for debt in debts[pk].unpaid:
                if debt.purpose is Purpose.ADVANCE:
                    advances += debt.left
                else:
                    by_age[bisect_left(_AGES, (on - debt.due_on).days)] += debt.left
            if any(sums := (*by_age, sum(by_age), advances, max(owed[pk].charges, 0))):
                yield account, name, *map(hryvnias, sums)


def trial_balance(month: Month | None) -> Iterator[Row]:
    """By the postings' own dates, for a calendar month or for all time."""
    first, last = (month.first_day, month.last_day) if month else (date.min, date.max)
    debited, credited = _turnover(posted_on__lt=first)
    debit, credit = _turnover(posted_on__range=(first, last))
    for account in Account.values:
        opening = debited[account] - credited[account]
        closing = opening + debit[account] - credit[account]
        if any(sums := (*_sides(opening), debit[account], credit[account], *_sides(closing))):
            yield account, *map(hryvnias, sums)


def _turnover(**dates: object) -> tuple[Counter[str], Counter[str]]:
    debits: Counter[str] = Counter()
    credits_: Counter[str] = Counter()
    moved = Posting.objects.filter(**dates).values_list("debit", "credit").annotate(Sum("amount")).order_by()
    for debit, credit, amount in moved:
        debits[debit] += amount
        credits_[credit] += amount
    return debits, credits_


def _sides(balance: int) -> tuple[int, int]:
    return max(balance, 0), max(-balance, 0)
