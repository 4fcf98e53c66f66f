import sys
from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.exports import EXPORTS
from billing.tables.writing import write_csv
from offers.hours import Month
from portal.management.base import KabinetCommand, month_argument


class Command(KabinetCommand):
    help = "Write a table of the books to standard output, as UTF-8 CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=EXPORTS)
        parser.add_argument("--month", type=month_argument, metavar="YYYY-MM", help="the month of supply")
        self.add_business_date(parser)

    def handle(self, *args: Any, kind: str, month: Month | None, on: date, **options: Any) -> None:
        export = EXPORTS[kind]
        if month and not export.by_month:
            self.stderr.write(_("“%s” is not kept by month, so --month is ignored.") % kind)
        if reconfigure := getattr(sys.stdout, "reconfigure", None):
            reconfigure(encoding="utf-8", newline="")
        write_csv(self.stdout, export.header, export.rows(on if export.by_day else month))
