from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.contracts.operations import OverlapError, check_overlaps
from billing.core import formats
from billing.core.errors import RefusedError
from billing.lifecycle.models import Event
from billing.lifecycle.operations import steps
from billing.lifecycle.operations.steps import DateError
from billing.lifecycle.queries import Standing
from billing.market.queries import calendar
from offers import contract_dates
from offers.hours import DAY, Month


class PromisedElsewhereError(RefusedError):
    pass


@transaction.atomic
def give_notice(
    contract: Contract, *, last_day: date, readings_agreed: bool = False, on: date, author: Any
) -> Event:
    """End the contract after `last_day`, which must leave the notice that the offer asks for."""
    standing = steps.running(contract, on)
    if last_day < (earliest := standing.earliest_last_day(readings_agreed=readings_agreed)):
        raise DateError(_("The earliest last day of supply is %s.") % formats.day(earliest))
    return _leave(standing, last_day, author, note=_readings_note(readings_agreed))


@transaction.atomic
def record_leaving(
    contract: Contract,
    *,
    last_day: date,
    notified_on: date | None,
    readings_agreed: bool = False,
    note: str = "",
    on: date,
    author: Any,
) -> Event:
    """Staff's record of leaving on any day. A short or missing notice is marked for the offer's fine.

    The next close of a month billed beyond `last_day` corrects it.
    """
    standing = steps.locked(contract, on)
    if notified_on and notified_on > on:
        raise DateError(_("This day has not come yet: %s.") % formats.day(notified_on))
    then = Standing(contract, min(notified_on or on, last_day))
    notice_due = last_day - then.notice_days(readings_agreed=readings_agreed) * DAY
    received = _("Notice received on %s.") % formats.day(notified_on) if notified_on else ""
    note = " ".join(filter(None, [received, _readings_note(readings_agreed), note]))
    if notified_on and notified_on <= notice_due:
        return _leave(standing, last_day, author, note=note)
    fine_month = Month.of(notice_due) if "late_notice" in then.terms.lifecycle.fines else None
    return steps.end(
        standing, Event.Kind.LATE_NOTICE, author, last_day=last_day, fine_month=fine_month, note=note
    )


def _readings_note(readings_agreed: bool) -> str:
    return _("The final readings are agreed.") if readings_agreed else ""


def _leave(standing: Standing, last_day: date, author: Any, *, note: str) -> Event:
    due_on = None
    if last_day >= standing.on:
        due_on = contract_dates.final_payment_due(
            standing.terms, last_day=last_day, notified_on=standing.on, calendar=calendar()
        )
    return steps.end(standing, Event.Kind.NOTICE, author, last_day=last_day, due_on=due_on, note=note)


@transaction.atomic
def decline_renewal(
    contract: Contract, *, as_supplier: bool = False, note: str = "", on: date, author: Any
) -> Event:
    """End the contract with the year that is running."""
    standing = steps.running(contract, on)
    if standing.renewal_notice_due is None or standing.term_ends_on is None:
        raise RefusedError(_("This contract is not due to renew."))
    if not standing.may_decline_renewal:
        raise DateError(
            _("The last day to decline the renewal was %s.") % formats.day(standing.renewal_notice_due)
        )
    kind = Event.Kind.SUPPLIER_DECLINED if as_supplier else Event.Kind.CONSUMER_DECLINED
    return steps.end(standing, kind, author, last_day=standing.term_ends_on, note=note)


@transaction.atomic
def withdraw_notice(
    contract: Contract, *, as_supplier: bool = False, note: str = "", on: date, author: Any
) -> Event:
    """Give the contract and its sites their former ends, up to the last day of supply.

    A consumer withdraws only an ending of their own choice.
    """
    standing = steps.running(contract, on)
    ending = standing.ending
    if ending is None or not (as_supplier or standing.may_withdraw):
        raise RefusedError(_("There is no notice to withdraw."))
    replaced = ending.details["sites"]
    sites = list(contract.sites.filter(eic__in=replaced, ends_on=ending.effective_on))
    for site in sites:
        site.ends_on = _day(replaced[site.eic])
    try:
        check_overlaps(sites)
    except OverlapError as error:
        # Its own message names the other consumer's account.
        raise PromisedElsewhereError(
            _("The site %s is already promised to another contract, so the notice stands.") % error.eic
        ) from error
    contract.ends_on = _day(ending.details["contract"])
    contract.save()
    for site in sites:
        site.save()
    return steps.record(standing, Event.Kind.NOTICE_WITHDRAWN, author, withdraws=ending, note=note)


def _day(stored: str | None) -> date | None:
    return date.fromisoformat(stored) if stored else None


@transaction.atomic
def record_failed_switch(
    contract: Contract, *, applied_on: date, consumer_at_fault: bool, note: str = "", on: date, author: Any
) -> Event:
    """Record that supply never came over from the former supplier.

    Where the offer says so, the contract ends with the month of application. It then has no day of supply,
    so its sites leave it, and the event's `details` keep them.
    """
    standing = steps.locked(contract, on)
    if applied_on > (latest := min(on, contract.starts_on)):
        raise DateError(_("The application cannot be later than %s.") % formats.day(latest))
    if contract.events.filter(kind=Event.Kind.FAILED_SWITCH).exists():
        raise RefusedError(_("The failed switch is already recorded."))
    if contract.settlements.exists() or contract.sites.filter(non_household_uses__isnull=False).exists():
        raise RefusedError(
            _("Supply under this contract has been accounted for, so the switch did not fail.")
        )
    lifecycle = Standing(contract, contract.starts_on).terms.lifecycle
    fined = consumer_at_fault and "failed_switch" in lifecycle.fines
    event = steps.record(
        standing,
        Event.Kind.FAILED_SWITCH,
        author,
        effective_on=Month.of(applied_on).last_day if lifecycle.failed_switch_ends_contract else None,
        fine_month=Month.of(contract.starts_on) if fined else None,
        details={"applied_on": applied_on, "sites": list(contract.sites.values())},
        note=note,
    )
    if event.effective_on:
        contract.sites.all().delete()
        first = contract.offers.earliest("starts_on")
        first.starts_on = contract.starts_on = applied_on
        contract.ends_on = event.effective_on
        first.save()
        contract.save()
    return event
