"""Bringing a database, empty or of an earlier release, to where it can bill."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.core.files import locks
from django.core.management import call_command
from django.db import connection, transaction

from billing.contracts.models import OfferVersion
from billing.contracts.operations import add_system_operators, publish_offers
from billing.core.changes import Changes
from billing.market import national
from billing.market.operations import store_rates
from offers import catalogue
from portal.staff.roles import keep_roles

_SETUP_LOCK = 0x4B41_4249_4E45  # Above 32 bits, so that no name in `billing.core.locks` can hash to it.


@dataclass(frozen=True)
class Installed:
    offers: Changes
    rates: Changes
    operators: Changes


def set_up() -> Installed:
    """Migrate, then add whatever is absent of the catalogue, the national figures and the operators.

    The staff's ready roles are brought up to date.
    Nothing that the supplier has published, imported or edited is touched.
    """
    with _one_at_a_time():
        call_command("migrate", interactive=False, verbosity=0)
        with transaction.atomic():
            keep_roles()
            published = set(OfferVersion.objects.values_list("offer__code", flat=True))
            absent = [terms for code, terms in catalogue.load().items() if code not in published]
            publish_offers(absent, effective_from=catalogue.EFFECTIVE_FROM)
            return Installed(
                offers=Changes(added=len(absent), unchanged=len(catalogue.load()) - len(absent)),
                rates=store_rates(national.rates(), keep_existing=True),
                operators=add_system_operators(national.system_operators()),
            )


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Migrations run in transactions of their own, so a lock that ends with one would not do."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_SETUP_LOCK])
            try:
                yield
            finally:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_SETUP_LOCK])
    else:
        with Path(f"{connection.settings_dict['NAME']}.setup-lock").open("wb") as file:
            locks.lock(file, locks.LOCK_EX)
            yield
