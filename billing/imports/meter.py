"""Hourly import and export, as metered or as forecast."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from django.utils.translation import gettext as _

from billing.core.changes import Changes, chunks
from billing.imports.common import EIC, unknown_sites
from billing.imports.hourly import DATE, HOUR, MOST_ROWS, Figures, read_hours
from billing.imports.months import Key, describe_gaps
from billing.imports.reports import Report, Upload, first_few
from billing.metering import queries
from billing.metering.models import HourlySeries
from billing.metering.operations import store_hourly
from billing.tables.columns import Column, Layout, Quantity
from billing.tables.problems import BadFileError, Problem
from offers.hours import MISSING, Hourly

IMPORT = Column(
    "import_kwh", "відбір|споживання|А+|відбір А+|споживання А+|обсяг відбору|прогноз відбору", Quantity.KWH
)
EXPORT = Column("export_kwh", "відпуск|А-|відпуск А-|обсяг відпуску|прогноз відпуску", Quantity.KWH)
METER_LAYOUT = Layout((EIC, DATE, HOUR, IMPORT, EXPORT), keys=(EIC, DATE, HOUR), most_rows=MOST_ROWS)
FORECAST_LAYOUT = Layout((EIC, DATE, HOUR), (IMPORT, EXPORT), keys=(EIC, DATE, HOUR), most_rows=MOST_ROWS)

_FIGURES = Figures((IMPORT, EXPORT), places=3, most=2_000_000, rounds=True)


def _read(kind: str, layout: Layout, upload: Upload) -> Callable[[], Report]:
    table = upload.table(layout)
    if IMPORT not in table.positions and EXPORT not in table.positions:
        cause = _("The header needs import_kwh, export_kwh or both.")
        raise BadFileError(upload.name, [Problem(cause)])
    months = read_hours(table, _FIGURES, upload.month)

    def store() -> Report:
        changes = Changes()
        gaps: list[str] = []
        for keys in chunks(sorted(months.keys, key=lambda key: key[::-1]), 250):
            series = {key: months.series(key) for key in keys}
            changes += store_hourly(kind, series, source=upload.name, author=upload.author)
            gaps += _gaps(kind, series)
        warnings = [*table.warnings, *first_few(unknown_sites(eic for eic, _month in months.keys))]
        if months.is_rounded:
            warnings.append(
                _("Values finer than 0.001 kWh were rounded, each remainder going to the next hour.")
            )
        return Report(changes, [*warnings, *first_few(gaps)])

    return store


def _gaps(kind: str, series: Mapping[Key, Hourly]) -> Iterator[str]:
    """What is still missing now that the file lies over the stored months."""
    incomplete = {key: given for key, given in series.items() if (given == MISSING).any()}
    rows = queries.hourly_series().filter(
        kind=kind,
        eic__in={eic for eic, _month in incomplete},
        month__in={month for _eic, month in incomplete},
    )
    stored = {(row.eic, row.month): row for row in rows.iterator() if (row.eic, row.month) in incomplete}
    for (eic, month), given in incomplete.items():
        gaps = (stored[eic, month].channels if (eic, month) in stored else given) == MISSING
        if kind == HourlySeries.Kind.FORECAST and not gaps.all():
            # A channel that is not forecast at all has no gaps.
            gaps = gaps[~gaps.all(axis=1)]
        if gaps.any():
            yield f"{eic}, {describe_gaps(month, gaps.any(axis=0))}"


read_meter = partial(_read, HourlySeries.Kind.METER, METER_LAYOUT)
read_forecast = partial(_read, HourlySeries.Kind.FORECAST, FORECAST_LAYOUT)
