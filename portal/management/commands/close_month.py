from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from offers.hours import Month
from portal.management import reports
from portal.management.base import KabinetCommand, month_argument
from portal.tasks import run_close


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
        parser.add_argument(
            "--review",
            action="store_true",
            help="hold bills far above their sites' history, as the admin does",
        )

    def handle(self, *args: Any, month: Month, on: date, **options: Any) -> None:
        with self.progress(_("Closing the month")) as progress:
            report = run_close(
                month,
                on=on,
                dry_run=options["dry_run"],
                accounts=options["account"],
                reread_contracts=options["reread_contracts"],
                review=options["review"],
                progress=progress,
            )
        self.stdout.write("\n".join(reports.close(report)))
