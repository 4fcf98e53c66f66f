"""All consumers' money at once, summed by the database."""

from datetime import date

from django.db.models import Case, F, Q, Sum, When

from billing.documents.models import Document
from billing.documents.queries import with_due_dates
from billing.ledger.models import Account, Posting
from offers.hours import Month

_SUPPLY = (Account.ENERGY, Account.DISTRIBUTION)


def collected(month: Month) -> int:
    """Payments dated in the month, without those since reversed."""
    days = month.first_day, month.last_day
    paid = Posting.objects.filter(kind=Posting.Kind.PAYMENT, posted_on__range=days, reversal=None)
    return paid.aggregate(total=Sum("amount", default=0))["total"]


def overdue(*, on: date) -> int:
    """Debt for supply that was past its date on that day, with each payment taken off the oldest debt.

    `debts` follows what a payment names, but has to replay every contract to do it.
    """
    invoices = with_due_dates(Document.objects.filter(issued_on__lte=on).exclude(kind__in=Document.ACTS))
    not_due = Q(
        kind__in=(Posting.Kind.SUPPLY, Posting.Kind.SET_OFF),
        document__in=invoices.filter(Q(payable_on__gte=on)).values("pk"),
    )
    change = Case(
        When(not_due | Q(debit__in=_SUPPLY, credit__in=_SUPPLY), then=0),
        When(debit__in=_SUPPLY, then=F("amount")),
        default=-F("amount"),
        output_field=Posting._meta.get_field("amount"),
    )
    moved = Posting.objects.filter(Q(debit__in=_SUPPLY) | Q(credit__in=_SUPPLY), posted_on__lte=on)
    debtors = moved.values("contract").annotate(owed=Sum(change)).filter(owed__gt=0)
    return int(debtors.aggregate(total=Sum("owed"))["total"] or 0)
