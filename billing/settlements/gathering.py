"""From stored rows to the calculator's input, in a few queries for any number of contracts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date

from billing.contracts.models import Contract, NonHouseholdUse, Site
from billing.contracts.queries import OfferBook
from billing.core import packing
from billing.core.bulk import among
from billing.metering import queries as metering
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.settlements.basis import Basis, PeriodBasis, SiteBasis, SiteParticulars
from billing.settlements.models import Release
from offers import units
from offers.hours import Month
from offers.pricing import ContractMonth, HoldReason, Period, SiteMonth, TradeZone
from offers.terms import ConsumerKind, Group


def particulars(site: Site, month: Month) -> SiteParticulars:
    return SiteParticulars(
        dso=site.dso,
        voltage_class=site.voltage_class,
        trade_zone=TradeZone(site.trade_zone),
        read_monthly=site.group == Group.B,
        zones=site.zones_in(month),
        contracted_w=units.whole(site.contracted_kw, 3),
        installed_w=0 if site.installed_kw is None else units.whole(site.installed_kw, 3),
        permitted_w=None if site.export_kw is None else units.whole(site.export_kw, 3),
    )


def bases(
    contracts: Sequence[Contract], month: Month, book: OfferBook, *, issued: Mapping[int, Basis] | None = None
) -> list[Basis]:
    """What each contract's month now rests on. Prefetch the contracts' `sites`, `offers` and `consumer`.

    Undated particulars, such as VAT status or a site's power, are taken from the contract's `issued` basis
    where it has one: a later change in them is not a mistake in a month already billed.
    """
    ids = among([contract.pk for contract in contracts])
    opening, closing = month.first_day, month.last_day
    accounts = {
        site.eic: contract.account
        for contract in contracts
        for site in contract.site_list
        if site.starts_on <= closing and opening <= (site.ends_on or closing)
    }
    stored = _standing_versions(accounts, month)
    marks = NonHouseholdUse.objects.filter(site__contract__in=ids, month=month)
    non_household = set(marks.values_list("site", flat=True))
    released: dict[int, list[HoldReason]] = defaultdict(list)
    for release in Release.objects.filter(contract__in=ids, month=month).order_by("hold_reason"):
        released[release.contract_id].append(HoldReason(release.hold_reason))

    found = []
    periods: dict[object, tuple[PeriodBasis, ...]] = {}
    for contract in contracts:
        before = issued.get(contract.pk) if issued else None
        billed_on = {site.eic: site.particulars for site in before.sites} if before else {}
        first, last = _within(contract, opening, closing)
        sites = []
        for site in contract.site_list:
            site_first, site_last = _within(site, first, last)
            if site_first > site_last:
                continue
            facts = billed_on.get(site.eic) or particulars(site, month)
            volume = stored.get((site.eic, MonthlyVolume.Kind.ACTUAL)) if facts.read_monthly else None
            sites.append(
                SiteBasis(
                    eic=site.eic,
                    first=site_first,
                    last=site_last,
                    particulars=facts,
                    non_household=site.pk in non_household,
                    meter=None if volume else stored.get((site.eic, HourlySeries.Kind.METER)),
                    forecast=stored.get((site.eic, HourlySeries.Kind.FORECAST)),
                    volume=volume,
                    declared=stored.get((site.eic, MonthlyVolume.Kind.DECLARED)),
                )
            )
        course = first, last, *((each.starts_on, each.offer_id) for each in contract.offer_list)
        if course not in periods:
            stretches = book.stretches(contract.offer_list, first, last) if first <= last else []
            periods[course] = tuple(
                PeriodBasis(version=v.pk, first=start, last=end) for v, start, end in stretches
            )
        found.append(
            Basis(
                periods=periods[course],
                sites=tuple(sites),
                household=before.household if before else contract.consumer.kind == ConsumerKind.HOUSEHOLD,
                vat_payer=before.vat_payer if before else contract.consumer.vat_payer,
                set_off=before.set_off if before else contract.set_off,
                released=tuple(released[contract.pk]),
            )
        )
    return found


def contract_months(chosen: Collection[Basis], book: OfferBook) -> list[ContractMonth]:
    """The calculator's input for each basis, from the very versions that it names."""
    sites = [site for basis in chosen for site in basis.sites]
    series = HourlySeries.objects.filter(pk__in=among(_ids((site.meter, site.forecast) for site in sites)))
    channels = {pk: packing.view(packed) for pk, packed in series.values_list("pk", "packed")}
    monthly = MonthlyVolume.objects.filter(pk__in=among(_ids((site.volume, site.declared) for site in sites)))
    volumes = dict(monthly.values_list("pk", "wh"))

    def site_month(site: SiteBasis) -> SiteMonth:
        return SiteMonth(
            eic=site.eic,
            first=site.first,
            last=site.last,
            non_household=site.non_household,
            metered=channels[site.meter] if site.meter else None,
            forecast_export=channels[site.forecast][1] if site.forecast else None,
            volume_wh=volumes[site.volume] if site.volume else None,
            declared_wh=volumes[site.declared] if site.declared else None,
            **vars(site.particulars),
        )

    return [
        ContractMonth(
            periods=[Period(book.by_id[each.version].terms, each.first, each.last) for each in basis.periods],
            sites=[site_month(site) for site in basis.sites],
            household=basis.household,
            vat_payer=basis.vat_payer,
            released=frozenset(basis.released),
        )
        for basis in chosen
    ]


def _within(term: Contract | Site, first: date, last: date) -> tuple[date, date]:
    return max(term.starts_on, first), min(term.ends_on or last, last)


def _standing_versions(accounts: Mapping[str, str], month: Month) -> dict[tuple[str, str], int]:
    # Each later version replaces the one before.
    rows = HourlySeries.objects.filter(eic__in=among(accounts), month=month).order_by("version")
    series = rows.values_list("pk", "eic", "kind")
    volumes = metering.binding_volumes(accounts, month)
    return {(eic, kind): pk for pk, eic, kind in series} | {(row.eic, row.kind): row.pk for row in volumes}


def _ids(pairs: Iterable[tuple[int | None, int | None]]) -> list[int]:
    return [pk for pair in pairs for pk in pair if pk]
