from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from portal.backups import back_up
from portal.management import reports
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Write the database and every stored file into one archive. The system may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a new zip file")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest, lost = back_up(file, at=timezone.now())
        self.stdout.write(
            _("The backup is in %(file)s. Stored files: %(count)d.")
            % {"file": file, "count": len(manifest.files)}
        )
        self.stdout.write(
            _("It holds personal data, unencrypted. The secret key is not in it: keep that apart.")
        )
        if lost:
            title = _("These files were lost or altered before the backup. Take them from an earlier one:")
            raise CommandError("\n".join(reports.listed(title, lost)))
