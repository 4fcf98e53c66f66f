"""Tells the layouts of prices and of energy apart, and reads each."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.imports.common import EIC
from billing.imports.hourly import DATE, HOUR, Figures, read_hours
from billing.imports.layouts import asking, day_file, maket, sheets
from billing.imports.layouts.reading import Reading
from billing.imports.layouts.timed import END, START, TIME, WHEN, Timed
from billing.imports.models import MeterCode
from billing.imports.reports import Upload
from billing.tables.columns import Column, Layout, Quantity
from billing.tables.finding import NoHeaderError, Place, find_header, open_grids
from billing.tables.grids import Grid
from billing.tables.problems import UnreadableError, shown

#: The columns that can say when a row is, the likeliest first.
_TIMINGS = ((DATE, HOUR), (DATE, START), (DATE, END), (DATE, TIME), (START,), (END,), (TIME,), (DATE,))
_ZERO, _NONE = "zero", "none"


def read_prices(upload: Upload, layout: Layout, figures: Figures) -> Reading:
    """`layout` is the clean one, whose columns the error names if the file is in none."""
    grids = open_grids(upload.stream, layout.most_rows)
    (price,) = figures.channels
    if not (place := _find(grids, *layout.required)):
        if places := sheets.find(grids):
            return sheets.read_prices(upload, places, figures)
        if (place := _find(grids, HOUR, price)) and place.position(DATE) is None:
            return day_file.read(upload, upload.table(Layout((HOUR, price), keys=(HOUR,)), place), figures)
        place = _find_timed(grids, [price]) or find_header(grids, layout)
    if _is_numbered(place):
        table = upload.table(layout, place)
        return Reading(read_hours(table, figures, upload.month), _numbered(), table.warnings)
    table = upload.table(Layout((price,), keys=(DATE, WHEN)), _with_times(place, {}))
    timed = Timed(upload, table, {0: price})
    if timed.step != 60:
        raise UnreadableError(_("Prices are needed by the hour, and the file has shorter intervals."))
    return timed.read(figures, _("A row an hour"), "", {0: Decimal(1)})


def read_energy(upload: Upload, layout: Layout, figures: Figures) -> Reading:
    """A channel that `layout` requires and the file lacks is asked about."""
    if maket.is_maket(upload.stream):
        return maket.read(upload, figures)
    grids = open_grids(upload.stream, layout.most_rows)
    place = _find(grids, *layout.required)
    # A sheet may have “Дата” and “Година” above its row of hours.
    is_long = place and any(place.position(each) is not None for each in figures.channels)
    if not is_long and (places := sheets.find(grids)):
        return sheets.read_energy(upload, places, figures)
    if not place:
        place = _find_timed(grids, figures.channels) or _find_timed(grids, []) or find_header(grids, layout)
    positions, zeros = _channels(upload, place, layout, figures.channels)
    eic = "" if place.position(EIC) is not None else asking.site(upload, f"{place.grid.sheet} {place.title}")
    if _is_numbered(place):
        upload.interview.settle()
        chosen = {
            figures.channels[channel]: at
            for channel, at in positions.items()
            if place.position(figures.channels[channel]) is None
        }
        table = upload.table(layout, replace(place, chosen=chosen))
        reading = Reading(read_hours(table, figures, upload.month), _numbered(), table.warnings)
        if eic:
            reading.months.name_site(eic)
        units = {
            channel: asking.Unit(3 + table.shifts[figures.channels[channel]], True) for channel in positions
        }
    else:
        reading, units = _read_timed(upload, place, layout, figures, eic or "", positions)
    for channel, at in positions.items():
        reading.understood[str(MeterCode.Channel.labels[channel])] = _(
            "The column “%(column)s”; %(unit)s"
        ) % {
            "column": shown(place.header[at]),
            "unit": units[channel],
        }
    for channel in zeros:
        reading.understood[str(MeterCode.Channel.labels[channel])] = _("Zero in every hour")
    reading.zero_channels = zeros
    return reading


def _read_timed(
    upload: Upload, place: Place, layout: Layout, figures: Figures, eic: str, positions: dict[int, int]
) -> tuple[Reading, dict[int, asking.Unit]]:
    if not positions:
        upload.interview.settle()
    columns = {
        channel: Column(figures.channels[channel].name, quantity=Quantity.AS_WRITTEN) for channel in positions
    }
    table = upload.table(
        Layout((), (EIC,), keys=(EIC, DATE, WHEN), most_rows=layout.most_rows),
        _with_times(place, {columns[channel]: at for channel, at in positions.items()}),
    )
    timed = Timed(upload, table, columns)
    found = {}
    for channel, at in positions.items():
        is_usual = timed.step == 60 and figures.channels[channel].is_headed(place.header[at])
        found[channel] = asking.unit(
            upload, place.header[at], place.title, usual=asking.KWH if is_usual else None
        )
    units = {channel: upload.interview.need(unit) for channel, unit in found.items()}
    factors = {channel: unit.in_kwh(timed.step) for channel, unit in units.items()}
    return timed.read(figures, _("A row an interval"), eic, factors), units


def _numbered() -> dict[str, str]:
    return {_("Layout"): _("A row an hour"), _("Times"): _("Hours counted from 1")}


def _find(grids: list[Grid], *columns: Column) -> Place | None:
    with suppress(NoHeaderError):
        return find_header(grids, Layout(columns))
    return None


def _find_timed(grids: list[Grid], channels: Sequence[Column]) -> Place | None:
    """A header with a time and one of `channels`, if any are given."""
    for timing in _TIMINGS:
        for wanted in [(*timing, each) for each in channels] or [timing]:
            if (place := _find(grids, *wanted)) and (
                timing != (DATE,) or ":" in "".join(_first_cells(place, DATE))
            ):
                return place
    return None


def _first_cells(place: Place, column: Column) -> list[str]:
    at = place.position(column)
    cells = (row[at].strip(" '=\"") for row in place.first_rows if at is not None and at < len(row))
    return [cell for cell in cells if cell[:1].isdigit()]


def _is_numbered(place: Place) -> bool:
    """Whether hours are counted from 1. A stray 0 further down is then refused, and not taken for a start."""
    if place.position(DATE) is None or place.position(HOUR) is None:
        return False
    hours = [cell.split(".")[0].lstrip("0") for cell in _first_cells(place, HOUR)]
    if not hours:
        return True
    is_from_zero = hours[0] == "" or (hours[0] in ("22", "23") and "" in hours)
    return not is_from_zero and not any(mark in hours[0] for mark in ":-–—")


def _with_times(place: Place, chosen: dict[Column, int]) -> Place:
    date_at = place.position(DATE)
    times = [at for column in (START, END, HOUR, TIME, DATE) if (at := place.position(column)) is not None]
    dated = {} if date_at is None or date_at == times[0] else {DATE: date_at}
    return replace(place, chosen={**chosen, **dated, WHEN: times[0]})


def _channels(
    upload: Upload, place: Place, layout: Layout, channels: Sequence[Column]
) -> tuple[dict[int, int], list[int]]:
    """The position of each channel that the file has, and the channels that are said to be zero."""
    matched = Layout(tuple(channels)).match(place.header)
    positions = {}
    for channel, column in enumerate(channels):
        exact = [at for at in matched.get(column, []) if place.header[at].strip().lower() == column.name]
        if column in matched:
            at, *others = exact or matched[column]
            if others:
                raise UnreadableError(
                    _("The column “%s” means the same. Keep one of them.") % shown(place.header[others[0]])
                )
            positions[channel] = at
    taken = {*positions.values(), *(place.position(each) for each in (EIC, DATE, HOUR, START, END, TIME))}
    free: dict[str, int] = {}
    for at, text in enumerate(place.header[:50]):
        if (name := shown(text)) and at not in taken:
            free[f"{name} ({at + 1})" if name in {*free, _ZERO, _NONE} else name] = at
    choices = {name: _("The column “%s”") % name for name in free}
    choices |= {_ZERO: _("None: it is zero in every hour"), _NONE: _("None: leave it as it is stored")}
    texts = _("Which column is the import from the grid?"), _("Which column is the export to the grid?")
    answers = {
        channel: upload.interview.choose(MeterCode.Channel.values[channel], texts[channel], choices)
        for channel, column in enumerate(channels)
        if channel not in positions and (column in layout.required or not positions) and (free or positions)
    }
    positions |= {channel: free[answer] for channel, answer in answers.items() if answer in free}
    if len(set(positions.values())) < len(positions):
        raise UnreadableError(_("One column cannot be both the import and the export."))
    if not positions and None not in answers.values():
        raise UnreadableError(_("The header needs import_kwh, export_kwh or both."))
    return dict(sorted(positions.items())), [
        channel for channel, answer in answers.items() if answer == _ZERO
    ]
