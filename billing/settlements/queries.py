from collections.abc import Collection

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from billing.contracts import queries as contracts
from billing.contracts.models import Contract
from billing.core.errors import RefusedError
from billing.core.versions import standing
from billing.settlements.models import Hold, Settlement
from offers.hours import Month


def settlements() -> QuerySet[Settlement]:
    """Each settled month of each contract as it now stands: its last revision."""
    return standing(Settlement.objects.all(), "contract", "month", counter="revision")


def unsettled_holds() -> QuerySet[Hold]:
    """The holds of months that have no bill yet. The others hold back a correction."""
    return Hold.objects.exclude(
        Exists(Settlement.objects.filter(contract=OuterRef("contract"), month=OuterRef("month")))
    )


def contracts_to_close(month: Month) -> QuerySet[Contract]:
    """Those supplied in `month`, and those billed for it before their term was cut."""
    everyone = Contract.objects.all()
    billed = everyone.filter(Exists(Settlement.objects.filter(contract=OuterRef("pk"), month=month)))
    return contracts.supplied_between(everyone, month.first_day, month.last_day) | billed


def chosen_ids(rows: QuerySet[Contract], accounts: Collection[str] | None) -> tuple[int, ...]:
    """In order of account: all of `rows`, or just `accounts`, each of which must be among them."""
    if accounts is not None:
        known = Contract.objects.filter(account__in=accounts)
        if unknown := set(accounts) - set(known.values_list("account", flat=True)):
            raise RefusedError(_("There is no contract with the account: %s.") % ", ".join(sorted(unknown)))
        rows = rows.filter(account__in=accounts)
        if idle := set(accounts) - set(rows.values_list("account", flat=True)):
            raise RefusedError(_("Nothing to bill in this month for: %s.") % ", ".join(sorted(idle)))
    return tuple(rows.order_by("account").values_list("pk", flat=True))
