from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple, TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, ContractOffer, OfferVersion, Site, Supplier
from billing.core.bulk import among
from billing.core.errors import RefusedError
from offers.hours import DAY
from offers.terms import Lifecycle

Dated = TypeVar("Dated", Contract, Site)


class NoSupplierError(RefusedError):
    pass


def supplier() -> Supplier:
    """Raises `NoSupplierError` until the supplier's details have been entered."""
    if (found := Supplier.objects.first()) is None:
        raise NoSupplierError(
            _("The supplier’s details are not entered. Import them with “import_data supplier”.")
        )
    return found


def supplied_between(rows: QuerySet[Dated], first: date, last: date) -> QuerySet[Dated]:
    """The contracts or sites that have at least one day of supply from `first` through `last`."""
    if rows.model is Contract:
        # One whose switch of supplier failed keeps its term and has no sites.
        rows = rows.filter(Exists(Site.objects.filter(contract=OuterRef("pk"))))
    return rows.filter(Q(ends_on=None) | Q(ends_on__gte=first), starts_on__lte=last)


def offers_between(first: date, last: date = date.max) -> QuerySet[ContractOffer]:
    """The contracts' offers that are in force on some day from `first` through `last`."""
    replaced = ContractOffer.objects.filter(
        contract=OuterRef("contract"), starts_on__gt=OuterRef("starts_on"), starts_on__lte=first
    )
    return ContractOffer.objects.filter(~Exists(replaced), starts_on__lte=last)


def in_full(contract_ids: Collection[int]) -> list[Contract]:
    """In order of id, with `consumer`, `site_list` and `offer_list`. Quicker than `prefetch_related`."""
    ids = among(contract_ids)
    found = {
        each.pk: each
        for each in Contract.objects.filter(pk__in=ids).select_related("consumer").order_by("pk")
    }
    for contract in found.values():
        contract.site_list, contract.offer_list = [], []
    for site in Site.objects.filter(contract__in=ids):
        found[site.contract_id].site_list.append(site)
    for choice in ContractOffer.objects.filter(contract__in=ids):
        found[choice.contract_id].offer_list.append(choice)
    return list(found.values())


def term_end(contract: Contract, lifecycle: Lifecycle, *, on: date) -> date | None:
    """The last day of the term that is running `on` that day, where one is set."""
    if contract.ends_on:
        return contract.ends_on
    if lifecycle.renewal_notice:
        return date(max(on, contract.starts_on).year, 12, 31)
    return lifecycle.ends_on if lifecycle.ends_on and lifecycle.ends_on >= on else None


class Stretch(NamedTuple):
    """Days on one version of one offer."""

    version: OfferVersion
    first: date
    last: date


class OfferBook:
    """Every published version, read once."""

    def __init__(self) -> None:
        self.by_id = OfferVersion.objects.in_bulk()
        self._by_offer: dict[int, list[OfferVersion]] = defaultdict(list)
        for version in sorted(self.by_id.values(), key=lambda each: -each.version):
            self._by_offer[version.offer_id].append(version)

    def version_on(self, offer_id: int, day: date) -> OfferVersion | None:
        return next((each for each in self._by_offer[offer_id] if each.effective_from <= day), None)

    def stretches(self, choices: Iterable[ContractOffer], first: date, last: date) -> list[Stretch]:
        """The terms of a contract with these offers, day by day. Days with none are left out."""
        offers = sorted((choice.starts_on, choice.offer_id) for choice in choices)
        changes = {starts_on for starts_on, _offer in offers}
        changes.update(each.effective_from for _day, offer in offers for each in self._by_offer[offer])
        starts = sorted({first, *(day for day in changes if first < day <= last)})

        stretches: list[Stretch] = []
        for start, following in zip(starts, [*starts[1:], last + DAY], strict=True):
            offer = next((offer for starts_on, offer in reversed(offers) if starts_on <= start), None)
            if offer is None or (version := self.version_on(offer, start)) is None:
                continue
            if stretches and stretches[-1].version is version and stretches[-1].last + DAY == start:
                start = stretches.pop().first
            stretches.append(Stretch(version, start, following - DAY))
        return stretches

    def contract_version(self, contract: Contract, day: date) -> OfferVersion | None:
        """The contract's terms on `day`, or on the nearest day of its term."""
        day = max(min(day, contract.ends_on or day), contract.starts_on)
        stretches = self.stretches(contract.offers.all(), day, day)
        return stretches[0].version if stretches else None
