from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.core.business_dates import refuse_far_ahead
from billing.settlements.advances import issue_advances
from offers.hours import Month
from portal.management import reports
from portal.management.base import KabinetCommand, month_argument


class Command(KabinetCommand):
    help = (
        "Invoice a month's declared volumes in advance. Again: invoice increases and reissue after decreases."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=month_argument, metavar="YYYY-MM")
        self.add_business_date(parser)
        parser.add_argument("--account", action="append", help="invoice only this account; may be repeated")

    def handle(self, *args: Any, month: Month, on: date, **options: Any) -> None:
        refuse_far_ahead(on, of=max(timezone.localdate(), month.first_day))
        with self.progress(_("Issuing advance invoices")) as progress:
            report = issue_advances(month, on=on, accounts=options["account"], progress=progress)
        self.stdout.write("\n".join(reports.advances(report)))
