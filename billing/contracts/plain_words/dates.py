"""Sentences on deadlines, and on missing them."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.contracts.plain_words import spans
from billing.core import formats
from offers.late_payment import HOUSEHOLD_DAILY_PERCENT
from offers.terms import ConsumerKind, Criteria, Documents, Due, Late, Payment, Volumes


def payment(terms: Payment) -> Iterator[str]:
    yield _("You pay for the month %s.") % _due(terms.consumer)
    if terms.distribution:
        yield _("You pay for distribution %s.") % _due(terms.distribution)
    yield _("If the month ends in your favour, the supplier pays you %s.") % _due(terms.supplier)
    yield {
        "back": _("A date on a day off moves to the working day before it."),
        "forward": _("A date on a day off moves to the working day after it."),
    }[terms.moves]
    if terms.avoids_last_banking_day:
        yield _("So does a date on the month’s last banking day.")
    yield _("A late or correcting invoice is due %s of its issue.") % spans.within_working_days(
        terms.late_issue_working_days
    )
    if terms.refund_within_months is not None:
        yield _("An overpayment is returned %s of your request.") % spans.within_months(
            terms.refund_within_months
        )


def documents(terms: Documents) -> Iterator[str]:
    if terms.made_by_day:
        yield _("Documents are drawn up %s.") % spans.by_day(terms.made_by_day)
    if terms.handed_by_day:
        yield _("You get the documents %s.") % spans.by_day(terms.handed_by_day)
        if terms.handover_moves_forward:
            yield _("If that is a day off, they come on the next working day.")
    yield {
        "issue": _("A document counts as received on the day it reaches the cabinet."),
        "opening": _("A document counts as received when you first open it or it is handed to you."),
    }[terms.receipt]
    if terms.receipt == "opening" and terms.handed_by_day:
        yield _("An unopened act counts as received on the last day for handing it over.")
    if terms.sign_within_working_days is not None:
        yield _("Sign the act, or refuse it with a reason, %s of receipt.") % spans.within_working_days(
            terms.sign_within_working_days
        )
    if terms.deemed_signed:
        yield _("If you do neither, the act counts as signed.")
    if terms.reconciliation_return_days is not None:
        yield _("Return a reconciliation act %s.") % spans.within_days(terms.reconciliation_return_days)


def volumes(terms: Volumes) -> Iterator[str]:
    if terms.required:
        yield _("You declare each site’s monthly volumes for the contract’s term.")
    else:
        yield _("Declaring monthly volumes is optional.")
    if terms.default == "last_year":
        yield _("If you declare none, the same month of last year is taken.")
    if terms.change_until:
        yield _("A month’s volume can be changed %s.") % spans.cutoff(terms.change_until)
    if terms.day_correction:
        yield _("A day’s volume can be corrected %s.") % spans.day_cutoff(terms.day_correction)
    if terms.bound_percent is not None:
        yield _("All changes together stay within %s of the volume first agreed.") % spans.percent(
            terms.bound_percent
        )
    if change := terms.single_change:
        yield _("You may change a month’s volume once %s.") % spans.cutoff(change.until)
        if change.needs_no_overdue_debt:
            yield _("That change is allowed only if you have no overdue debt.")
    if forecast := terms.forecast:
        yield _("Send hourly forecasts of import and export %s.") % spans.cutoff(forecast.submit_by)
        yield _("A forecast can be refined %s.") % spans.day_cutoff(forecast.refine_until)
    if terms.report_actual_by:
        yield _("Report the actual volume %s.") % spans.cutoff(terms.report_actual_by)


def late(terms: Late, criteria: Criteria) -> Iterator[str]:
    yearly = _("the NBU discount rate")
    if terms.nbu_multiple != 1:
        yearly += f" × {formats.number(terms.nbu_multiple)}"
    if terms.daily_percent is None:
        yield _("A penalty runs for each day of delay. Its yearly rate is %s.") % yearly
    else:
        yield _("The penalty is %(daily)s of the debt a day, at a yearly rate no higher than %(yearly)s.") % {
            "daily": spans.percent(terms.daily_percent),
            "yearly": yearly,
        }
    if ConsumerKind.HOUSEHOLD in criteria.kinds:
        yield _(
            "By law a household’s penalty is at most %s a day, and in all never more than the debt."
        ) % spans.percent(HOUSEHOLD_DAILY_PERCENT)
    if terms.payment_day_counts:
        yield _("The day of payment counts as a day of delay.")
    else:
        yield _("The day of payment is not a day of delay.")
    if terms.yearly_interest_percent:
        yield _("The debt also bears %s a year.") % spans.percent(terms.yearly_interest_percent)
    if terms.inflation:
        yield _("The debt is indexed for inflation.")
    yield _("These charges are due %s of receiving their invoice.") % spans.within_working_days(
        terms.pay_within_working_days
    )


def _due(due: Due) -> str:
    dates = []
    if due.working_days is not None:
        dates.append(_("%s of receiving the documents") % spans.within_working_days(due.working_days))
    if due.day is not None:
        dates.append(spans.by_day(due.day))
    return f", {_('and in any case')} ".join(dates)
