"""Terms that set dates: paying, documents, volumes and being late."""

from datetime import time
from typing import Literal, Self

from pydantic import model_validator

from offers.terms.base import DayOfMonth, Days, Factor, Percent, Term


class Due(Term):
    """A day of the month after supply, a count of working days from receipt, or the earlier of the two."""

    day: DayOfMonth | None = None
    working_days: Days | None = None

    @model_validator(mode="after")
    def _names_a_date(self) -> Self:
        if self.day is None and self.working_days is None:
            raise ValueError("give day, working_days or both")
        return self


class Payment(Term):
    consumer: Due
    supplier: Due = Due(day=15)
    #: Absent: a separate distribution invoice is due with the final invoice.
    distribution: Due | None = None
    #: Where a date that falls on a day off goes.
    moves: Literal["back", "forward"]
    avoids_last_banking_day: bool = False
    #: For a document issued after its fixed date, and for a correction.
    late_issue_working_days: Days = 5
    refund_within_months: Days | None = None

    @model_validator(mode="after")
    def _avoids_by_moving_back(self) -> Self:
        if self.avoids_last_banking_day and self.moves != "back":
            raise ValueError("avoids_last_banking_day needs moves = 'back'")
        return self


class Documents(Term):
    """Days are of the month after supply."""

    made_by_day: DayOfMonth | None = None
    handed_by_day: DayOfMonth | None = None
    handover_moves_forward: bool = False
    #: `opening`: a document is received when first opened or handed over; an act, also on `handed_by_day`.
    receipt: Literal["issue", "opening"] = "issue"
    sign_within_working_days: Days | None = None
    deemed_signed: bool = False
    reconciliation_return_days: Days | None = None

    @model_validator(mode="after")
    def _deeming_has_a_term(self) -> Self:
        if self.deemed_signed and self.sign_within_working_days is None:
            raise ValueError("deemed_signed needs sign_within_working_days")
        return self


class Cutoff(Term):
    """A day of the month of supply (`month` 0), of the one before (-1) or of the one after (1), inclusive."""

    month: Literal[-1, 0, 1]
    day: DayOfMonth


class DayCutoff(Term):
    """A time some days before the day of delivery. With no `at`, the end of that day."""

    days_before: Days
    at: time | None = None


class SingleChange(Term):
    """One more change of a month's volume, after the others have closed."""

    until: Cutoff
    needs_no_overdue_debt: bool = False


class Forecast(Term):
    """Hourly forecasts of import and export."""

    submit_by: Cutoff
    refine_until: DayCutoff


class Volumes(Term):
    """How monthly volumes are declared and changed."""

    required: bool = True
    change_until: Cutoff | None = None
    day_correction: DayCutoff | None = None
    #: How far all changes together may take a month from the volume first agreed.
    bound_percent: Percent | None = None
    single_change: SingleChange | None = None
    default: Literal["none", "last_year"] = "none"
    forecast: Forecast | None = None
    report_actual_by: Cutoff | None = None


class Late(Term):
    """The penalty is the NBU rate times `nbu_multiple`, or `daily_percent` where that is less."""

    nbu_multiple: Factor
    daily_percent: Percent | None = None
    payment_day_counts: bool
    yearly_interest_percent: Percent | None = None
    inflation: bool = False
    pay_within_working_days: Days = 5
