"""What staff may still put right by hand in a contract, and how."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract, Site
from billing.contracts.operations import ContractDraft, register_contracts
from billing.core.errors import RefusedError
from billing.lifecycle.operations import details, steps


class SiteInUseError(RefusedError):
    pass


def is_in_use(contract: Contract) -> bool:
    """Whether anything rests on its party, term and offers. From then on, only operations change them."""
    if contract.pk is None:
        return False
    records = (contract.documents, contract.postings, contract.events, contract.requests)
    return any(each.exists() for each in records)


def billed_through(contract: Contract) -> date:
    """The end of the last month with a bill, or `date.min`."""
    months = contract.settlements.order_by("-month").values_list("month", flat=True)
    return last.last_day if (last := months.first()) else date.min


@transaction.atomic
def change_details(contract_id: int, *, values: Mapping[str, Any], on: date, author: Any) -> None:
    """As an approved request would: the contract's history shows the consumer both values."""
    details.apply(steps.locked(Contract.objects.get(pk=contract_id), on), values, author)


@transaction.atomic
def remove_site(site: Site) -> None:
    """Delete a site that was entered by mistake. The contract's term then spans the sites that are left."""
    lock_contracts([site.contract_id])
    contract = Contract.objects.get(pk=site.contract_id)
    if named := contract.documents.filter(month__isnull=False, content_json__contains=site.eic).first():
        message = _("The site is in the document %s, so it stays. Give it a last day of supply instead.")
        raise SiteInUseError(message % named.number)
    if not contract.sites.exclude(pk=site.pk).exists():
        raise SiteInUseError(_("This is the contract’s only site. Correct it, or add the right one first."))
    site.non_household_uses.all().delete()
    try:
        site.delete()
    except ProtectedError as error:
        message = _("Volumes have been submitted for the site, so it stays. Give it a last day instead.")
        raise SiteInUseError(message) from error
    party = {"name": contract.consumer.name, "kind": contract.consumer.kind}
    offer = contract.offers.latest("starts_on").offer.code
    register_contracts([ContractDraft(account=contract.account, offer=offer, sites=(), **party)])  # type: ignore[arg-type]
