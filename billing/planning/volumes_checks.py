"""Why a volume cannot be taken, in words that name the rule, its deadline and the allowed range."""

from collections.abc import Iterable
from datetime import date, datetime

from django.utils.translation import gettext as _

from billing.contracts.plain_words import spans
from billing.core import formats
from billing.ledger.allocation import Allocation
from billing.planning.forecasts import POWER_MARGIN
from billing.planning.volumes import Kind, Plan
from offers import cutoffs, units, volume_rules
from offers.hours import local_date
from offers.volume_rules import Way


def month_closed(plan: Plan, plans: Iterable[Plan], debts: Allocation, at: datetime) -> str | None:
    """`plans` include those of all the contract's sites in that month."""
    if plan.is_shared:
        return _shared()
    terms, window = plan.terms.volumes, plan.window(at)
    if at >= window.closes_at:
        return f"{_rule(plan, window.way)} {_passed(window.closes_at)}"
    if window.way is not Way.SINGLE or terms.single_change is None:
        return None
    if any(c.kind == Kind.SINGLE for each in plans if each.month == plan.month for c in each.history):
        return f"{_rule(plan, window.way)} {_('This month’s change has been used.')}"
    if terms.single_change.needs_no_overdue_debt and (overdue := debts.overdue(local_date(at))):
        return _(
            "The one-time change needs no overdue debt, and %(sum)s UAH is overdue. "
            "Once it is paid, you can change the volume until %(deadline)s."
        ) % {
            "sum": formats.money(sum(debt.left for debt in overdue)),
            "deadline": formats.deadline(window.closes_at),
        }
    return None


def day_closed(plan: Plan, day: date, at: datetime) -> str | None:
    if (cutoff := plan.terms.volumes.day_correction) is None:
        return _("Your offer has no corrections by the day.")
    if plan.is_shared:
        return _shared()
    if plan.wh is None:
        return _("Declare the month’s volume first.")
    if at >= (closes_at := cutoffs.day_closes_at(cutoff, day)):
        return f"{_('A day’s volume can be corrected %s.') % spans.day_cutoff(cutoff)} {_passed(closes_at)}"
    return None


def report_closed(plan: Plan, at: datetime) -> str | None:
    terms = plan.terms.volumes
    if terms.report_actual_by is None or not (window := volume_rules.report_window(terms, plan.last)):
        return _("Your offer asks for no report of the actual volume.")
    opens_at, closes_at = window
    if at < opens_at:
        return _("The actual volume is reported after the month ends, until %s.") % formats.deadline(
            closes_at
        )
    if at >= closes_at:
        rule = _("Report the actual volume %s.") % spans.cutoff(terms.report_actual_by)
        return f"{rule} {_passed(closes_at)}"
    return None


def impossible(plan: Plan, wh: int) -> str | None:
    """A slip of the finger would otherwise become an advance invoice. A site may briefly exceed its power."""
    most = POWER_MARGIN * units.whole(plan.site.contracted_kw, 3) * plan.month.hours
    if 0 <= wh <= most:
        return None
    return _("With a contracted power of %(kw)s kW, a volume can be from 0 to %(most)s kWh.") % {
        "kw": formats.number(plan.site.contracted_kw),
        "most": formats.number(units.kilo(most)),
    }


def out_of_bounds(plan: Plan, wh: int) -> str | None:
    """`wh` is what the month would come to."""
    percent = plan.terms.volumes.bound_percent
    if percent is None or plan.bounds is None or plan.bounds[0] <= wh <= plan.bounds[1]:
        return None
    return _(
        "All changes together stay within %(percent)s of the %(agreed)s kWh first agreed: "
        "from %(least)s to %(most)s kWh. The month would come to %(total)s kWh."
    ) % {
        "percent": spans.percent(percent),
        "agreed": formats.kwh(plan.agreed_wh or 0),
        "least": formats.kwh(plan.bounds[0]),
        "most": formats.kwh(plan.bounds[1]),
        "total": formats.kwh(wh),
    }


def stale(stored_wh: int | None) -> str:
    return _(
        "Someone changed this to %s kWh after you opened the page. Save again to replace it with your figure."
    ) % ("—" if stored_wh is None else formats.kwh(stored_wh))


def _rule(plan: Plan, way: Way) -> str:
    terms = plan.terms.volumes
    if way is Way.FIRST:
        return _("It is too late to declare this month here; ask the supplier to enter its volume.")
    if way is Way.SINGLE and terms.single_change:
        return _("You may change a month’s volume once %s.") % spans.cutoff(terms.single_change.until)
    if cutoff := volume_rules.refinement_cutoff(terms):
        return _("A month’s volume can be changed %s.") % spans.cutoff(cutoff)
    return _("A month’s volume can be changed until its supply starts.")


def _passed(closes_at: datetime) -> str:
    return _("The deadline was %s, Kyiv time.") % formats.deadline(closes_at)


def _shared() -> str:
    return _("This point is in another contract for part of the month, so the supplier enters its volume.")
