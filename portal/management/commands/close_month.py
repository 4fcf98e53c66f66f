from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.core import formats
from billing.settlements.outcomes import CloseReport, Status
from offers.hours import Month
from portal.management.base import KabinetCommand, month_argument
from portal.tasks import run_close

#: Contracts named in each list. The exports have them all.
LISTED = 50


class Command(KabinetCommand):
    help = "Settle a month and issue its documents. Again: finish what was held and correct what changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=month_argument, metavar="YYYY-MM")
        self.add_business_date(parser)
        parser.add_argument(
            "--dry-run", action="store_true", help="report what would be issued, and store nothing"
        )
        parser.add_argument("--account", action="append", help="close only this account; may be repeated")
        parser.add_argument(
            "--reread-contracts",
            action="store_true",
            help="correct issued bills to present VAT status, power, zones and other particulars",
        )

    def handle(self, *args: Any, month: Month, on: date, **options: Any) -> None:
        with self.progress(_("Closing the month")) as progress:
            report = run_close(
                month,
                on=on,
                dry_run=options["dry_run"],
                accounts=options["account"],
                reread_contracts=options["reread_contracts"],
                progress=progress,
            )
        self._summarise(report)
        corrected = report.having(Status.CORRECTED)
        self._list(
            _("Corrected, with the change in the balance:"),
            [f"{each.account}: {formats.money(each.balance)}" for each in corrected],
        )
        self._list(_("Held:"), [f"{each.account}: {each.reason}" for each in report.having(Status.HELD)])

    def _summarise(self, report: CloseReport) -> None:
        if report.dry_run:
            self.stdout.write(_("Dry run: nothing is stored."))
        if not report.outcomes:
            self.stdout.write(_("No contract was supplied in %s.") % report.month)
            return
        counts = _("issued %(issued)s, corrected %(corrected)s, unchanged %(unchanged)s, held %(held)s")
        counts %= {status.value: report.counts[status] for status in Status}
        self.stdout.write(f"{report.month}: {counts}.")
        self.stdout.write(
            _("Import with VAT: UAH %(supplied)s. Export after taxes: UAH %(bought)s.")
            % {"supplied": formats.money(report.supplied), "bought": formats.money(report.bought)}
        )

    def _list(self, title: str, lines: list[str]) -> None:
        if lines:
            self.stdout.write("\n  ".join([title, *lines[:LISTED]]))
        if len(lines) > LISTED:
            self.stdout.write("  " + _("and %s more") % (len(lines) - LISTED))
