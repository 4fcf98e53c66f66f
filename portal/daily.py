"""What falls due with the passing of days. Each step may be repeated, and catches up on its own."""

import logging
from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.applications.operations import accept_overdue
from billing.core.errors import RefusedError
from billing.lifecycle import operations as lifecycle
from billing.lifecycle import signing, tariffs
from billing.lifecycle.queries import final_payments
from billing.obligations.reminders import remind
from billing.planning.suggestion import derive_missing
from billing.planning.volumes_operations import apply_defaults
from billing.settlements import advances, leaving
from billing.settlements.outcomes import Status
from billing.signing.verdicts import verify_pending
from portal.closing import close_due
from portal.delivery import deliver

logger = logging.getLogger(__name__)


class Done(NamedTuple):
    title: StrOrPromise
    number: int = 0
    #: Why the step stopped, if it did.
    fault: str = ""


def _advances(on: date) -> int:
    reports = advances.issue_scheduled(on=on)
    return sum(report.counts[Status.ISSUED] + report.counts[Status.CORRECTED] for report in reports)


def _leaving_invoices(on: date) -> int:
    notices = final_payments().filter(effective_on__gte=on)
    return len(
        leaving.issue_forecast_invoices(
            {each.contract_id: each.due_on for each in notices if each.due_on}, on=on
        )
    )


#: In order: a contract must exist before it is invoiced. Each returns how many things it did.
STEPS: list[tuple[StrOrPromise, Callable[[date], int]]] = [
    (_("Signatures checked"), lambda on: verify_pending(at=timezone.now())),
    (_("Applications deemed accepted"), lambda on: len(accept_overdue(on=on).accepted)),
    (_("Renewals, ends and new terms"), lambda on: lifecycle.advance(on=on).total()),
    (_("Notices of new tariffs"), lambda on: tariffs.announce_changes(on=on)),
    (_("Documents deemed signed"), lambda on: signing.deem_signed(on=on)),
    (_("Volumes taken from last year"), lambda on: apply_defaults(on=on)),
    (_("Forecasts made by the supplier"), lambda on: len(derive_missing(on=on))),
    (_("Advance invoices"), _advances),
    (_("Invoices before leaving"), _leaving_invoices),
    (_("Bills of closed months"), lambda on: close_due(on=on)),
    (_("Reminders queued"), lambda on: remind(on=on)),
    (_("Letters and SMS sent"), lambda on: deliver(at=timezone.now())["sent"]),
]


def run(*, on: date) -> Iterator[Done]:
    """A step that fails does not stop the others."""
    for title, step in STEPS:
        try:
            yield Done(title, step(on))
        except RefusedError as error:
            yield Done(title, fault=str(error))
        except Exception as error:
            logger.exception("A daily step failed")
            yield Done(title, fault=repr(error))
