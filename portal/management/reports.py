"""What a run did, as lines for a terminal or for the record of a job."""

from collections.abc import Iterator
from dataclasses import asdict

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports import Report
from billing.settlements.outcomes import RunReport, Status

#: Contracts named in each list. The exports have them all.
LISTED = 50


def counts(report: RunReport) -> str:
    words = _("issued %(issued)s, corrected %(corrected)s, unchanged %(unchanged)s, held %(held)s")
    return f"{report.month}: {words % {status.value: report.counts[status] for status in Status}}."


def listed(title: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield title
        yield from (f"  {line}" for line in lines[:LISTED])
    if len(lines) > LISTED:
        yield "  " + _("and %s more") % (len(lines) - LISTED)


def held(report: RunReport) -> Iterator[str]:
    return listed(_("Held:"), [f"{each.account}: {each.reason}" for each in report.having(Status.HELD)])


def close(report: RunReport) -> Iterator[str]:
    if report.dry_run:
        yield _("Dry run: nothing is stored.")
    if not report.outcomes:
        yield _("No contract was supplied in %s.") % report.month
        return
    yield counts(report)
    sums = {"supplied": formats.money(report.supplied), "bought": formats.money(report.bought)}
    yield (
        _("This run adds UAH %(supplied)s of import with VAT, and UAH %(bought)s of export after taxes.")
        % sums
    )
    changes = [f"{each.account}: {formats.money(each.balance)}" for each in report.having(Status.CORRECTED)]
    yield from listed(_("Corrected, with the change in the balance:"), changes)
    yield from held(report)


def advances(report: RunReport) -> Iterator[str]:
    yield counts(report)
    yield _("Invoiced with VAT: UAH %s.") % formats.money(report.supplied)
    yield from held(report)


def late_charges(report: RunReport) -> Iterator[str]:
    if report.dry_run:
        yield _("Dry run: nothing is stored.")
    yield _("Invoices for late charges: %(issued)s. Credits: %(credited)s. In all: UAH %(sum)s.") % {
        "issued": report.counts[Status.ISSUED],
        "credited": report.counts[Status.CORRECTED],
        "sum": formats.money(report.supplied),
    }
    yield from held(report)


def imported(name: str, report: Report, *, dry_run: bool) -> Iterator[str]:
    outcome = _("%s: a dry run, nothing was stored.") if dry_run else _("%s: imported.")
    numbers = _("New: %(added)d, changed: %(changed)d, the same: %(unchanged)d.") % asdict(report.changes)
    yield f"{outcome % name} {numbers}"
    yield from (f"  {label}: {value}" for label, value in report.understood.items())
    yield from (f"  {line}" for line in [*report.differences, *report.warnings])
    if report.closed_months:
        yield "  " + _(
            "Closed months whose data the file changes: %(months)s. Close them again to issue corrections."
        ) % {"months": ", ".join(report.closed_months)}
