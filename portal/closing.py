"""The close that runs by itself, once staff have chosen its day."""

from collections.abc import Iterator
from datetime import date

from billing.contracts.models import Supplier
from billing.settlements.models import Close, Hold
from billing.settlements.outcomes import RunReport, Status
from billing.settlements.queries import contracts_to_close
from offers.hours import Month
from portal.tasks import run_close


def close_due(*, on: date) -> int:
    """Try held contracts again, then close each month whose day has come. Counts the bills issued.

    A month is closed once: correcting it for later changes is left to staff.
    """
    day = Supplier.objects.values_list("closing_day", flat=True).first()
    if day is None:
        return 0
    reports = [*_retry_held(on), *(run_close(month, on=on, review=True) for month in _months_due(day, on))]
    return sum(report.counts[Status.ISSUED] + report.counts[Status.CORRECTED] for report in reports)


def _retry_held(on: date) -> Iterator[RunReport]:
    holds = Hold.objects.filter(month__lt=Month.of(on))
    for month in holds.order_by("month").values_list("month", flat=True).distinct():
        held = contracts_to_close(month).filter(holds__month=month)
        if accounts := list(held.values_list("account", flat=True)):
            yield run_close(month, on=on, accounts=accounts, review=True)


def _months_due(day: int, on: date) -> Iterator[Month]:
    latest = Month.of(on) - (1 if on.day >= day else 2)
    last = Close.objects.order_by("month").last()
    # With no close yet, the earlier months were billed elsewhere.
    month = last.month + 1 if last else Month.of(on) - 1
    while month <= latest:
        yield month
        month += 1
