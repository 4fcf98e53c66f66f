"""Declared volumes as their own consumer may know them. A metering point may have had other holders."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from django.db.models import QuerySet, prefetch_related_objects

from billing.contracts.models import Contract, Site
from billing.contracts.queries import OfferBook, supplied_between
from billing.core.changes import chunks
from billing.core.versions import standing
from billing.ledger.allocation import Allocation, Debt, Purpose
from billing.metering.models import MonthlyVolume
from billing.planning.models import ActualReport, VolumeChange
from offers import volume_rules
from offers.hours import Month, local_date
from offers.terms import Terms

Kind = VolumeChange.Kind
MONTHS_AHEAD = 12
_AGREEMENTS = (Kind.FIRST, Kind.DEFAULT, Kind.IMPORT)


@dataclass(frozen=True, eq=False)
class Plan:
    """One site's month."""

    site: Site
    month: Month
    #: The days of supply.
    first: date
    last: date
    terms: Terms
    #: Oldest first. Staff's imports are among them as unsaved rows.
    history: list[VolumeChange]
    #: Another contract has the point for part of the month, and one volume is stored for both.
    is_shared: bool

    @property
    def key(self) -> tuple[str, Month]:
        return self.site.eic, self.month

    @property
    def hours(self) -> slice:
        return self.month.span(self.first, self.last)

    @property
    def is_in_term(self) -> bool:
        """Whether the offer has not run out by the first day."""
        return self.first <= (self.terms.lifecycle.ends_on or date.max)

    @property
    def wh(self) -> int | None:
        return self.history[-1].wh if self.history else None

    @property
    def agreed_wh(self) -> int | None:
        """The volume first agreed. An import by staff is a new agreement."""
        return next((each.wh for each in reversed(self.history) if each.kind in _AGREEMENTS), None)

    @property
    def bounds(self) -> tuple[int, int] | None:
        agreed = self.agreed_wh
        return None if agreed is None else volume_rules.bounds(self.terms.volumes, agreed)

    @property
    def corrections(self) -> dict[date, int]:
        """The corrected days. A new volume for the whole month is spread evenly again."""
        days: dict[date, int] = {}
        for change in self.history:
            days = days | {change.day: change.day_wh or 0} if change.day else {}
        return days

    @property
    def days(self) -> dict[date, int]:
        """Wh for each day of supply, which add up to the month's. Empty until it is declared."""
        wholes = [each.wh for each in self.history if each.day is None]
        if not wholes:
            return {}
        return volume_rules.even_shares(wholes[-1], self.first, self.last) | self.corrections

    def window(self, at: datetime) -> volume_rules.Window:
        return volume_rules.window(self.terms.volumes, self.first, is_declared=bool(self.history), at=at)


class Missing(NamedTuple):
    contract: Contract
    #: Those with no volume.
    sites: list[Site]


def contract_plans(contract: Contract, months: Sequence[Month], *, at: datetime) -> list[Plan]:
    """By month, then by site. Months that are too far ahead to declare, or past the term, are left out."""
    furthest = Month.of(max(local_date(at), contract.starts_on)) + MONTHS_AHEAD
    sites = list(Site.objects.filter(contract=contract))
    for site in sites:
        site.contract = contract
    found = _plans(sites, [month for month in months if month <= furthest], OfferBook())
    return [plan for plan in found if plan.history or plan.is_in_term]


def month_plans(month: Month, *, dso: str = "") -> Iterator[Plan]:
    """Of every site supplied in the month, or those on one operator's grid, by account."""
    book = OfferBook()
    sites = Site.objects.filter(dso=dso) if dso else Site.objects.all()
    sites = supplied_between(sites, month.first_day, month.last_day)
    for ids in chunks(list(sites.order_by("contract__account", "pk").values_list("pk", flat=True))):
        chosen = Site.objects.filter(pk__in=ids).select_related("contract__consumer")
        yield from _plans(list(chosen.order_by("contract__account", "pk")), [month], book)


def missing_declarations(month: Month) -> list[Missing]:
    """The contracts whose offer requires a volume that some of their sites lack, by account."""
    sites = (
        plan.site
        for plan in month_plans(month)
        if plan.terms.volumes.required and plan.wh is None and plan.is_in_term
    )
    return [Missing(contract, list(own)) for contract, own in groupby(sites, lambda site: site.contract)]


def reports() -> QuerySet[ActualReport]:
    """The standing report of each site's month."""
    return standing(ActualReport.objects.all(), "site", "month", counter="pk")


def reported_wh(contract: Contract, month: Month) -> dict[str, int]:
    """By EIC."""
    return dict(reports().filter(site__contract=contract, month=month).values_list("site__eic", "wh"))


def advances(debts: Allocation, month: Month) -> list[Debt]:
    """The month's advance invoices that nothing has replaced."""
    return [
        debt
        for debt in debts.debts
        if debt.purpose is Purpose.ADVANCE and debt.month == month and not debt.replaced_on
    ]


def _plans(sites: list[Site], months: Sequence[Month], book: OfferBook) -> list[Plan]:
    eics = {site.eic for site in sites}
    prefetch_related_objects([site.contract for site in sites], "offers")
    holders = defaultdict(list)
    for holder in Site.objects.filter(eic__in=eics).only("eic", "starts_on", "ends_on"):
        holders[holder.eic].append(holder)
    changes, versions = defaultdict(list), defaultdict(list)
    made = VolumeChange.objects.filter(site__eic__in=eics, month__in=months)
    for change in made.select_related("site", "author").order_by("pk"):
        changes[change.site.eic, change.month].append(change)
    declared = MonthlyVolume.objects.filter(kind=MonthlyVolume.Kind.DECLARED, eic__in=eics, month__in=months)
    for version in declared:
        versions[version.eic, version.month].append(version)

    found = []
    for month in months:
        for site in sites:
            first, last = _days(site, month)
            if first > last or not (offer := book.contract_version(site.contract, first)):
                continue
            others = (_days(holder, month) for holder in holders[site.eic] if holder != site)
            is_shared = any(start <= end for start, end in others)
            key = site.eic, month
            history = _history(site, changes[key], [] if is_shared else versions[key])
            found.append(Plan(site, month, first, last, offer.terms, history, is_shared))
    return found


def _days(site: Site, month: Month) -> tuple[date, date]:
    return max(site.starts_on, month.first_day), min(site.ends_on or date.max, month.last_day)


def _history(
    site: Site, changes: list[VolumeChange], versions: Iterable[MonthlyVolume]
) -> list[VolumeChange]:
    explained = {change.version for change in changes if change.made_version}
    imports = [
        VolumeChange(
            site=site,
            month=row.month,
            wh=row.wh,
            made_at=row.created_at,
            kind=Kind.IMPORT,
            version=row.version,
        )
        for row in versions
        if not row.holder and row.version not in explained
    ]
    own = [change for change in changes if change.site_id == site.pk]
    return sorted([*imports, *own], key=lambda change: change.version)
