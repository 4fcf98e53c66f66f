from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import combinations

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Site
from billing.contracts.operations.drafts import ContractError
from billing.core import formats
from billing.core.changes import chunks
from billing.core.locks import lock


class OverlapError(ContractError):
    pass


@transaction.atomic
def check_overlaps(sites: Sequence[Site]) -> None:
    """Raise `OverlapError` if saving `sites` as they are would put an EIC in two contracts on one day.

    Each site needs its `contract`, saved or not. Save them in the same transaction: until it ends,
    nobody else passes this check.
    """
    lock("contracts")
    by_eic = defaultdict(list)
    edited = {site.pk for site in sites}
    for eics in chunks({site.eic for site in sites}):
        for stored in Site.objects.filter(eic__in=eics).select_related("contract"):
            if stored.pk not in edited:
                by_eic[stored.eic].append(stored)
    for site in sites:
        by_eic[site.eic].append(site)

    for eic, same_point in by_eic.items():
        for other, site in combinations(same_point, 2):
            first = max(site.starts_on, other.starts_on)
            if first <= min(site.ends_on or date.max, other.ends_on or date.max):
                account = site.contract.account
                raise OverlapError(
                    _(
                        "On %(day)s the site %(eic)s would be in two contracts, %(other)s and %(account)s. "
                        "End it in one before it starts in the other."
                    )
                    % {
                        "day": formats.day(first),
                        "eic": eic,
                        "other": other.contract.account,
                        "account": account,
                    },
                    account=account,
                    eic=eic,
                )
