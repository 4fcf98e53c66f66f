"""The dates by which a month's documents are handed over, signed and paid."""

from datetime import date

from offers.hours import DAY, Month
from offers.pricing import Invoice
from offers.terms import Documents, Due, Payment, Terms
from offers.workdays import Calendar


def moved(day: date, payment: Payment, calendar: Calendar) -> date:
    """A payment date, taken off a day on which the offer takes no payment."""
    if payment.moves == "forward":
        return calendar.forward(day)
    day = calendar.back(day)
    if payment.avoids_last_banking_day and day == calendar.last_working_day(Month.of(day)):
        return calendar.back(day - DAY)
    return day


def after_late_issue(issued_on: date, payment: Payment, calendar: Calendar) -> date:
    """When a correction, or a document that missed its fixed date, is due."""
    return counted(issued_on, payment.late_issue_working_days, payment, calendar)


def term_of(invoice: Invoice | None, terms: Terms) -> Due:
    """The term for paying one of a month's invoices or, with none, for the supplier's payout."""
    payment = terms.payment
    if invoice is Invoice.COMPENSATION and terms.imbalance:
        return Due(working_days=terms.imbalance.pay_within_working_days)
    if invoice is Invoice.DISTRIBUTION and payment.distribution:
        return payment.distribution
    return payment.consumer if invoice else payment.supplier


def payment_due(
    due: Due,
    payment: Payment,
    *,
    month: Month,
    issued_on: date,
    calendar: Calendar,
    received_on: date | None = None,
) -> date:
    """When a sum for `month` is due. Receipt is the day of issue unless `received_on` is given."""
    dates = []
    if due.working_days is not None:
        dates.append(counted(received_on or issued_on, due.working_days, payment, calendar))
    if due.day is not None:
        fixed = moved((month + 1).day(due.day), payment, calendar)
        if issued_on > fixed:
            return after_late_issue(issued_on, payment, calendar)
        dates.append(fixed)
    return min(dates)


def handover_due(documents: Documents, *, month: Month, calendar: Calendar) -> date | None:
    """The supplier's last day to hand over the documents for `month`, if the offer sets one."""
    if documents.handed_by_day is None:
        return None
    day = (month + 1).day(documents.handed_by_day)
    return calendar.forward(day) if documents.handover_moves_forward else day


def counted(start: date, working_days: int, payment: Payment, calendar: Calendar) -> date:
    """A term in working days. Moving back may shorten it, but never to before the day on which it began."""
    return max(start, moved(calendar.after(start, working_days), payment, calendar))
