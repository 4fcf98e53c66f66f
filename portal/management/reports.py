"""A run over contracts, as lines for a terminal."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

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
