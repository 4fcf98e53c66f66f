from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.charges.late import charge_late
from billing.core.business_dates import refuse_far_ahead
from portal.management import reports
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Invoice the penalty, interest and inflation that have accrued and are not invoiced yet."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_business_date(parser)
        parser.add_argument("--dry-run", action="store_true", help="report the sums, and store nothing")
        parser.add_argument("--account", action="append", help="charge only this account; may be repeated")

    def handle(self, *args: Any, on: date, **options: Any) -> None:
        refuse_far_ahead(on, of=timezone.localdate())
        with self.progress(_("Charging for late payment")) as progress:
            report = charge_late(
                on=on, accounts=options["account"], dry_run=options["dry_run"], progress=progress
            )
        self.stdout.write("\n".join(reports.late_charges(report)))
