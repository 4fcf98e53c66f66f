from datetime import date, datetime, time

from billing.contracts.models import Contract, Membership
from billing.core.progress import Progress
from billing.documents.models import Answer, Receipt
from billing.lifecycle.receipts import Rules
from billing.lifecycle.signing import awaiting, deem_signed
from billing.metering.models import HourlySeries
from billing.metering.operations import store_hourly
from billing.settlements.models import Hold, Settlement
from billing.settlements.operations import close_month
from offers.hours import KYIV, Month
from offers.workdays import Calendar
from portal.demo import cast, curves, money

#: Counted from the first month.
_CORRECTED_MONTH = 9


def close_months(first: Month, *, today: date, progress: Progress) -> None:
    """Close each month that has ended and is not yet settled for every contract, with the money between."""
    closed = set(Settlement.objects.values_list("month", flat=True).distinct())
    held = set(Hold.objects.values_list("month", flat=True).distinct())
    months = [month for month in first.through(Month.of(today) - 1) if month not in closed - held]
    for done, month in enumerate(months, 1):
        # What was held is finished along with the month after.
        on = min(_closing_day(month + 1 if month in closed else month), today)
        money.catch_up(first, until=on, today=today)
        close_month(month, on=on)
        if month not in closed:
            money.charge(on=on)
            if month - 1 == first + _CORRECTED_MONTH:
                _correct(month - 1, on)
        progress(done, len(months))
    money.catch_up(first, until=today, today=today)
    _answer_acts(today)


def _closing_day(month: Month) -> date:
    return Calendar().back((month + 1).day(8))


def _correct(month: Month, on: date) -> None:
    """The operator finds that a household's meter read too much for a week."""
    home = cast.CUSTOMERS[0]
    channels = curves.metered(home.points[0], month).copy()
    channels[0, month.span(month.day(10), month.day(16))] //= 2
    store_hourly(HourlySeries.Kind.METER, {(home.points[0].eic, month): channels}, source=cast.GENERATED)
    close_month(month, on=on)


def _answer_acts(today: date) -> None:
    """All but the last month's, and the debtor's. Signing in earnest would render every PDF first."""
    deem_signed(on=today)
    contracts = Contract.objects.exclude(account=money.DEBTOR)
    answers = Answer.objects.bulk_create(
        Answer(
            document=document,
            outcome=Answer.Outcome.ACCEPTED,
            answered_on=(day := Calendar().after(document.issued_on, 1)),
            answered_at=datetime.combine(day, time(11), KYIV),
            email=contract.email,
            role=Membership.Role.OWNER,
        )
        for contract in contracts
        for document in awaiting(contract, on=today)
        if document.month and document.issued_on < (Month.of(today) - 1).day(20)
    )
    rules = Rules()
    Receipt.objects.bulk_create(
        Receipt(document=answer.document, received_on=answer.answered_on, way=Receipt.Way.OPENED)
        for answer in answers
        if rules.waits_for_opening(answer.document)
    )
