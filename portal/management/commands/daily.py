from datetime import date
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from billing.core.business_dates import refuse_far_ahead
from portal import daily
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Do all that has fallen due by a day. Safe to repeat, and catches up on days that were missed."

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_business_date(parser)

    def handle(self, *args: Any, on: date, **options: Any) -> None:
        refuse_far_ahead(on, of=timezone.localdate())
        faults = []
        for done in daily.run(on=on):
            if done.fault:
                faults.append(f"{done.title}: {done.fault}")
            else:
                self.stdout.write(f"{done.title}: {done.number}")
        if faults:
            raise CommandError("\n".join(faults))
