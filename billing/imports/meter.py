"""Hourly import and export, as metered or as forecast."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from django.utils.translation import gettext as _

from billing.contracts.models import Site
from billing.core import formats
from billing.core.changes import Changes, chunks
from billing.core.page_cache import small_page_cache
from billing.imports import effects
from billing.imports.common import EIC, unknown_sites
from billing.imports.hourly import DATE, HOUR, MOST_ROWS, Figures
from billing.imports.layouts.recognition import read_energy
from billing.imports.models import MeterCode
from billing.imports.months import Key, describe_gaps
from billing.imports.reports import Report, Upload, first_few
from billing.metering import queries
from billing.metering.models import HourlySeries
from billing.metering.operations import store_hourly
from billing.tables.columns import Column, Layout, Quantity
from offers.hours import MISSING, Hourly

IMPORT = Column(
    "import_kwh", "відбір|споживання|А+|відбір А+|споживання А+|обсяг відбору|прогноз відбору", Quantity.KWH
)
EXPORT = Column("export_kwh", "відпуск|А-|відпуск А-|обсяг відпуску|прогноз відпуску", Quantity.KWH)
METER_LAYOUT = Layout((EIC, DATE, HOUR, IMPORT, EXPORT), keys=(EIC, DATE, HOUR), most_rows=MOST_ROWS)
FORECAST_LAYOUT = Layout((EIC, DATE, HOUR), (IMPORT, EXPORT), keys=(EIC, DATE, HOUR), most_rows=MOST_ROWS)

ENERGY = Figures((IMPORT, EXPORT), places=3, most=2_000_000, rounds=True)


def _read(kind: str, layout: Layout, upload: Upload) -> Callable[[], Report]:
    reading = read_energy(upload, layout, ENERGY)
    months = reading.months

    @small_page_cache()
    def store() -> Report:
        changes = Changes()
        gaps: list[str] = []
        names = [_("Import, kWh"), _("Export, kWh")]
        survey = effects.Survey(names, formats.kwh)
        for keys in chunks(sorted(months.keys, key=lambda key: key[::-1]), 250):
            series = {key: reading.series(key) for key in keys}
            stored = _stored(kind, keys)
            for key, given in series.items():
                survey.add(key, given, stored.get(key))
            changes += store_hourly(kind, series, source=upload.name, author=upload.author)
            gaps += _gaps(kind, series, stored)
        MeterCode.objects.bulk_create(reading.new_codes, ignore_conflicts=True)
        warnings = [*reading.warnings, *first_few(unknown_sites(eic for eic, _month in months.keys))]
        if months.is_rounded:
            warnings.append(
                _("Values finer than 0.001 kWh were rounded, each remainder going to the next hour.")
            )
        totals = {
            _("%s, in all") % name: formats.kwh(total)
            for name, total, count in zip(names, survey.sums, survey.counts, strict=True)
            if count
        }
        return Report(
            changes,
            [*warnings, *first_few(gaps)],
            reading.understood | survey.extent() | totals,
            survey.sample,
            first_few(survey.differences),
            effects.closed_months(survey.touched),
        )

    return store


def _stored(kind: str, keys: list[Key]) -> dict[Key, Hourly]:
    rows = queries.hourly_series().filter(
        kind=kind, eic__in={eic for eic, _month in keys}, month__in={month for _eic, month in keys}
    )
    return {(row.eic, row.month): row.channels for row in rows.iterator()}


def _gaps(kind: str, series: Mapping[Key, Hourly], stored: Mapping[Key, Hourly]) -> Iterator[str]:
    """What is still missing within each site's term, now that the file lies over the stored months."""
    incomplete = {key: given for key, given in series.items() if (given == MISSING).any()}
    terms = defaultdict(list)
    for site in Site.objects.filter(eic__in={eic for eic, _month in incomplete}):
        terms[site.eic].append((site.starts_on, site.ends_on))
    for (eic, month), given in incomplete.items():
        gaps = (given == MISSING) & (stored.get((eic, month), given) == MISSING)
        if kind == HourlySeries.Kind.FORECAST and not gaps.all():
            # A channel that is not forecast at all has no gaps.
            gaps = gaps[~gaps.all(axis=1)]
        if eic in terms:
            gaps &= np.any([month.mask(*term) for term in terms[eic]], axis=0)
        if gaps.any():
            yield f"{eic}, {describe_gaps(month, gaps.any(axis=0))}"


read_meter = partial(_read, HourlySeries.Kind.METER, METER_LAYOUT)
read_forecast = partial(_read, HourlySeries.Kind.FORECAST, FORECAST_LAYOUT)
