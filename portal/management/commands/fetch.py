from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.feeds import queries
from billing.feeds.models import Feed, Fetch
from billing.feeds.operations import fetch_feed
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Fetch the day-ahead prices, NBU rate and inflation that are missing, from the enabled feeds."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", nargs="?", choices=Feed.Kind.values, help="this feed, even if it is off")

    def handle(self, *args: Any, kind: str | None, **options: Any) -> None:
        feeds = Feed.objects.filter(kind=kind) if kind else queries.enabled()
        if not feeds:
            self.stdout.write(_("No feed is turned on."))
        faults = []
        for feed in feeds:
            made = fetch_feed(feed=feed, at=timezone.now(), at_once=True)
            if not made:
                self.stdout.write(_("%s: nothing is missing.") % feed)
            for entry in made:
                line = f"{entry}: {entry.get_outcome_display()}. {entry.message}".strip()
                if entry.outcome in Fetch.FAULTS:
                    faults.append(line)
                else:
                    self.stdout.write(line)
        if faults:
            raise CommandError("\n".join(faults))
