from datetime import date

from offers import due_dates
from offers.hours import Month
from offers.pricing import Invoice
from offers.terms import Terms
from offers.workdays import Calendar


class DueDates:
    """A month's due dates. Thousands of contracts share a few, so each is worked out once."""

    def __init__(self, month: Month, calendar: Calendar) -> None:
        self._month, self._calendar = month, calendar
        self._known: dict[tuple[int, Invoice | None, date, bool], date] = {}

    def of(self, invoice: Invoice | None, terms: Terms, on: date, *, is_correction: bool) -> date:
        """With no `invoice`, that of the supplier's payout. The caller keeps `terms` alive."""
        key = id(terms), invoice, on, is_correction
        if key not in self._known:
            payment = terms.payment
            if is_correction:
                self._known[key] = due_dates.after_late_issue(on, payment, self._calendar)
            else:
                self._known[key] = due_dates.payment_due(
                    due_dates.term_of(invoice, terms),
                    payment,
                    month=self._month,
                    issued_on=on,
                    calendar=self._calendar,
                )
        return self._known[key]
