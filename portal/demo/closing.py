from datetime import date

from billing.core.progress import Progress
from billing.settlements.models import Hold, Settlement
from billing.settlements.operations import close_month
from offers.hours import Month
from offers.workdays import Calendar


def close_months(first: Month, *, today: date, progress: Progress) -> None:
    """Close each month that has ended and is not yet settled for every contract."""
    closed = set(Settlement.objects.values_list("month", flat=True).distinct())
    held = set(Hold.objects.values_list("month", flat=True).distinct())
    months = [month for month in first.through(Month.of(today) - 1) if month not in closed - held]
    for done, month in enumerate(months, 1):
        # What was held is finished along with the month after.
        close_month(month, on=min(_closing_day(month + 1 if month in closed else month), today))
        progress(done, len(months))


def _closing_day(month: Month) -> date:
    return Calendar().back((month + 1).day(8))
