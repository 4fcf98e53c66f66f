from typing import Any

from django.utils.translation import gettext as _

from portal.installation import set_up
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Migrate the database, and add the catalogue of offers and the national figures. Safe to repeat."
    needs_setup = False

    def handle(self, *args: Any, **options: Any) -> None:
        installed = set_up()
        self.stdout.write(
            _("Kabinet is set up. Added: offers %(offers)d, rates %(rates)d, system operators %(operators)d.")
            % {
                "offers": installed.offers.added,
                "rates": installed.rates.added,
                "operators": installed.operators.added,
            }
        )
