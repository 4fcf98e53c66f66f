"""The dates in a contract's life. A count of days starts the day after its event, and includes its last."""

from datetime import date

from offers.due_dates import moved
from offers.hours import DAY, Month
from offers.terms import Lifecycle, Payment, Terms
from offers.workdays import Calendar


def months_from(day: date, months: int) -> date:
    """The same day of another month, or the last day of one that is shorter."""
    return (Month.of(day) + months).day(day.day)


def renewal_notice_due(lifecycle: Lifecycle, *, term_ends_on: date) -> date | None:
    """The last day on which either side can stop the renewal, if the contract renews."""
    if (notice := lifecycle.renewal_notice) is None:
        return None
    return months_from(term_ends_on, -notice.months) - notice.days * DAY


def leaving_notice_days(lifecycle: Lifecycle, *, has_readings: bool) -> int:
    """`has_readings`: the meters are read remotely, or the final readings are agreed."""
    if has_readings and lifecycle.quick_leaving_days is not None:
        return min(lifecycle.quick_leaving_days, lifecycle.leaving_days)
    return lifecycle.leaving_days


def final_payment_due(terms: Terms, *, last_day: date, notified_on: date, calendar: Calendar) -> date | None:
    """When a leaving consumer pays for the forecast last days, if at all. Never before the notice itself."""
    if (days := terms.lifecycle.final_payment_days_before_end) is None:
        return None
    return max(notified_on, moved(last_day - days * DAY, terms.payment, calendar))


def earliest_new_terms(lifecycle: Lifecycle, *, announced_on: date, calendar: Calendar) -> date:
    """The first day on which terms may replace these.

    A supply period that extends by months runs to the end of the first month for which notice came in time.
    """
    earliest = announced_on + lifecycle.new_terms_days * DAY
    if (working_days := lifecycle.extension_notice_working_days) is None:
        return earliest
    month = Month.of(earliest - DAY)
    while calendar.before(month.last_day, working_days) < announced_on:
        month += 1
    return month.last_day + DAY


def answer_due(made_on: date, calendar: Calendar) -> date:
    """A month, by article 20 of the Law on citizens' appeals, moved off a day off by the Civil Code."""
    return calendar.forward(months_from(made_on, 1))


def refund_due(made_on: date, payment: Payment, calendar: Calendar) -> date:
    if payment.refund_within_months is None:
        return answer_due(made_on, calendar)
    return max(made_on, moved(months_from(made_on, payment.refund_within_months), payment, calendar))
