from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from portal.backups import restore
from portal.backups.archive import key_mark
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Check a backup, then restore all of it into an empty installation."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="an archive that “backup” made")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = restore(file)
        self.stdout.write(
            _("Restored as of %(moment)s. Stored files: %(count)d.")
            % {
                "moment": f"{timezone.localtime(manifest.made_at):%d.%m.%Y %H:%M}",
                "count": len(manifest.files),
            }
        )
        if manifest.key_mark == key_mark():
            self.stdout.write(_("The secret key is the same as when the backup was made."))
        else:
            self.stdout.write(
                _(
                    "The secret key is not the one that the backup was made under. Set KABINET_SECRET_KEY to "
                    "the old one. Without it the books and passwords are whole, but sessions end, and links, "
                    "codes already sent and two-step login stop working."
                )
            )
