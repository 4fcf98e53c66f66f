from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from billing.documents.exporting import export_month
from billing.settlements import annex
from portal.management.base import KabinetCommand, month_argument


class Command(KabinetCommand):
    help = "Write a month's documents into a folder as PDFs, each name starting with the account number."

    def add_arguments(self, parser: CommandParser) -> None:
        month = "the month of supply or, for a document that has none, of issue"
        parser.add_argument("month", type=month_argument, metavar="YYYY-MM", help=month)
        parser.add_argument("folder", type=Path, metavar="FOLDER", help="made if it does not exist")
        parser.add_argument("--annex", action="store_true", help="also write each act's hourly annex")

    def handle(self, *args: Any, **options: Any) -> None:
        month, folder = options["month"], options["folder"]
        with self.progress(_("Making PDFs")) as progress:
            written, problems = export_month(
                month=month,
                folder=folder,
                annex_of=(lambda act: annex.pdf(act.settlement)) if options["annex"] else None,
                progress=progress,
            )
        if written or problems:
            self.stdout.write(
                _("PDFs written to %(folder)s: %(count)d.") % {"folder": folder, "count": written}
            )
        else:
            self.stdout.write(_("No documents have been issued for %s.") % month)
        if problems:
            raise CommandError("\n".join(problems))
