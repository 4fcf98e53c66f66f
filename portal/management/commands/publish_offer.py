from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import OfferVersion
from billing.contracts.operations import publish_offer
from billing.core import formats
from billing.lifecycle.operations import announce_terms
from offers import catalogue
from offers.terms import Terms
from portal.management.base import KabinetCommand, date_argument


class Command(KabinetCommand):
    help = "Publish a TOML file as a new offer, or as a new version of the offer with its code."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--from",
            dest="effective_from",
            type=date_argument,
            required=True,
            metavar="DATE",
            help="the first day of these terms, as YYYY-MM-DD",
        )
        self.add_business_date(parser)
        parser.add_argument(
            "--no-notice",
            action="store_true",
            help="mend a mistake in terms, without the notice that they promise",
        )
        parser.add_argument("--dry-run", action="store_true", help="check the file and publish nothing")

    def handle(self, *args: Any, file: Path, effective_from: date, dry_run: bool, **options: Any) -> None:
        terms = _read(file)
        with transaction.atomic():
            earlier = list(OfferVersion.objects.filter(offer__code=terms.code).order_by("version"))
            if options["no_notice"]:
                version = publish_offer(terms, effective_from=effective_from)
            else:
                version = announce_terms(terms, effective_from=effective_from, on=options["on"])
            if dry_run:
                transaction.set_rollback(True)

        if version in earlier:
            self._tell(_("Nothing to publish: version %(version)d of “%(code)s” says the same."), version)
            return
        if dry_run:
            self._tell(_("Would publish version %(version)d of “%(code)s”, in force from %(day)s."), version)
        else:
            self._tell(_("Published version %(version)d of “%(code)s”, in force from %(day)s."), version)
        for replaced in earlier:
            if replaced.effective_from >= effective_from:
                self._tell(_("It wholly replaces version %(version)d, dated %(day)s."), replaced)

    def _tell(self, message: str, version: OfferVersion) -> None:
        day = formats.day(version.effective_from)
        self.stdout.write(message % {"version": version.version, "code": version.terms.code, "day": day})


def _read(file: Path) -> Terms:
    try:
        return catalogue.parse(file.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise CommandError(_("%s is not UTF-8 text. Save it in that encoding.") % file) from None
    except catalogue.InvalidOfferError as error:
        raise CommandError(
            _("%(file)s is not a valid offer: %(faults)s") % {"file": file, "faults": error}
        ) from error
