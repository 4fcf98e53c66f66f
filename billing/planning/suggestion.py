"""A forecast made for a site: suggested to its consumer, or stored as the supplier's own."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.models import ContractOffer, Site
from billing.contracts.queries import OfferBook, supplied_between
from billing.core import formats
from billing.core.changes import chunks
from billing.core.locks import lock
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.metering.operations import store_hourly
from billing.metering.queries import hourly_series, monthly_volumes
from billing.planning.history import readings
from offers import cutoffs, forecasting
from offers.hours import MISSING, Hourly, Month, local_date
from offers.terms.deadlines import Forecast

#: The `source` of a forecast's version that the supplier derived.
SUPPLIER_SOURCE = "прогноз постачальника"


class Suggestion(NamedTuple):
    #: Two rows of Wh, import and export, with no gaps. Zero outside the site's term.
    channels: Hourly
    #: What it rests on, in sentences.
    basis: str


class Awaited(NamedTuple):
    """A site whose offer asks for a forecast of the month."""

    site: Site
    #: The last day for it.
    due_on: date


class Derived(NamedTuple):
    site: Site
    month: Month


def suggest_for(site: Site, month: Month, *, at: datetime) -> Suggestion:
    """The site's likely hours, with import adding up to the declared volume where there is one.

    Metered hours are as metered and closed days keep their forecast; the others share the remainder.
    """
    history = readings([site], month, on=local_date(at))[site.pk]
    likely = forecasting.expected(history, month)
    channels = np.zeros((2, month.hours), dtype=np.int64) if likely is None else likely
    if site.installed_kw:
        channels[1] = np.minimum(channels[1], int(site.installed_kw * 1000))

    fixed = _closed_hours(site, month, at)
    if month in history:
        fixed = np.where(history[month] == MISSING, fixed, history[month])
    supplied = month.mask(site.starts_on, site.ends_on)
    channels = np.where(fixed == MISSING, channels, fixed) * supplied
    declared = declared_volumes([site], month).get(site.eic)
    if declared is not None:
        channels[0] = forecasting.fit(declared, channels[0], fixed=fixed[0], supplied=supplied)
    has_fixed = bool((fixed[0] != MISSING).any())
    return Suggestion(channels, _basis(history, declared, int(channels[0].sum()), has_fixed=has_fixed))


def derive_missing(*, on: date) -> list[Derived]:
    """Store the supplier's import forecast for this month and the next, where the consumer's is overdue.

    It takes what the consumer's own hours leave of the declared volume; a site with none is passed over.
    Export is never derived: what the consumer is paid depends on a forecast of their own.
    """
    derived = []
    for month in Month.of(on).through(Month.of(on) + 1):
        whole = hourly_series().filter(kind=HourlySeries.Kind.FORECAST, month=month, missing_hours=0)
        lacking = Site.objects.filter(~Exists(whole.filter(eic=OuterRef("eic"))))
        late = [site for site, due_on in _awaited(lacking, month) if due_on < on]
        for sites in chunks(late):
            derived += [Derived(site, month) for site in _derive(sites, month, on)]
    return derived


def missing_forecasts(month: Month) -> list[Awaited]:
    """Sites whose consumer owes a forecast and has given no hour of it. The supplier's own does not count."""
    given = HourlySeries.objects.filter(kind=HourlySeries.Kind.FORECAST, month=month, eic=OuterRef("eic"))
    sites = Site.objects.filter(~Exists(given.exclude(source=SUPPLIER_SOURCE)))
    return list(_awaited(sites.select_related("contract__consumer"), month))


def declared_volumes(sites: Sequence[Site], month: Month) -> dict[str, int]:
    """Wh by EIC."""
    rows = monthly_volumes().filter(kind=MonthlyVolume.Kind.DECLARED, month=month)
    return dict(rows.filter(eic__in={site.eic for site in sites}).values_list("eic", "wh"))


def stored_forecasts(sites: Sequence[Site], month: Month) -> dict[str, HourlySeries]:
    """By EIC."""
    rows = hourly_series().filter(kind=HourlySeries.Kind.FORECAST, month=month)
    return {row.eic: row for row in rows.filter(eic__in={site.eic for site in sites})}


def _rule(book: OfferBook, site: Site, month: Month) -> Forecast | None:
    first, last = max(month.first_day, site.starts_on), min(month.last_day, site.ends_on or date.max)
    stretches = book.stretches(site.contract.offers.all(), first, last)
    return next(filter(None, (each.version.terms.volumes.forecast for each in stretches)), None)


def _awaited(sites: QuerySet[Site], month: Month) -> Iterator[Awaited]:
    book = OfferBook()
    asking = {version.offer_id for version in book.by_id.values() if version.terms.volumes.forecast}
    sites = supplied_between(sites, month.first_day, month.last_day).filter(
        Exists(ContractOffer.objects.filter(contract=OuterRef("contract"), offer__in=asking))
    )
    for site in sites.select_related("contract").prefetch_related("contract__offers").iterator(500):
        if rule := _rule(book, site, month):
            yield Awaited(site, cutoffs.last_day(rule.submit_by, month))


@transaction.atomic
def _derive(sites: Sequence[Site], month: Month, on: date) -> list[Site]:
    # Held from before the read, so that hours which a consumer is saving just now are not overwritten.
    lock(f"hourly {HourlySeries.Kind.FORECAST}")
    declared, stored = declared_volumes(sites, month), stored_forecasts(sites, month)
    own = {
        site: stored[site.eic].channels[0] if site.eic in stored else month.empty_series() for site in sites
    }
    gaps = {site: month.mask(site.starts_on, site.ends_on) & (own[site] == MISSING) for site in sites}
    lacking = [site for site in sites if site.eic in declared and gaps[site].any()]
    history = readings(lacking, month, on=on)

    series: dict[tuple[str, Month], Hourly] = {}
    for site in lacking:
        supplied = month.mask(site.starts_on, site.ends_on)
        likely = forecasting.expected(history[site.pk], month)
        shape = np.zeros(month.hours, dtype=np.int64) if likely is None else likely[0]
        taken = forecasting.fit(declared[site.eic], shape, fixed=own[site], supplied=supplied)
        channels = series.setdefault((site.eic, month), np.stack([month.empty_series()] * 2))
        channels[0, gaps[site]] = taken[gaps[site]]
    store_hourly(HourlySeries.Kind.FORECAST, series, source=SUPPLIER_SOURCE)
    return lacking


def _closed_hours(site: Site, month: Month, at: datetime) -> Hourly:
    """The stored forecast of the days that can no longer be refined, and `MISSING` elsewhere."""
    rule, row = _rule(OfferBook(), site, month), stored_forecasts([site], month).get(site.eic)
    closed = [day for day in month.days if rule and at >= cutoffs.day_closes_at(rule.refine_until, day)]
    if row is None or not closed:
        return np.stack([month.empty_series()] * 2)
    return np.where(month.mask(None, closed[-1]), row.channels, MISSING)


def _basis(history: Mapping[Month, Hourly], declared: int | None, total: int, *, has_fixed: bool) -> str:
    if history:
        months = ", ".join(formats.month_name(month) for month in history)
        said = [_("Shaped by this site’s readings for %(months)s.") % {"months": months}]
    elif declared is None:
        return _("There is nothing to go by yet: this site has no recent readings and no declared volume.")
    else:
        said = [_("This site has no recent readings, so import is spread evenly and no export is expected.")]

    if declared is None:
        said.append(_("No volume is declared for the month, so import is not scaled."))
    elif total == declared:
        said.append(_("Import adds up to the declared volume."))
    else:
        said.append(_("Import cannot add up to the declared volume: too much of the month is already fixed."))
    if has_fixed:
        said.append(_("Metered hours are as metered, and closed days keep their forecast."))
    return " ".join(said)
