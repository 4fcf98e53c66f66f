"""A month's forecast as a workbook with a row for each day and channel; and reading it, or a row an hour."""

from decimal import ROUND_HALF_UP
from typing import IO, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports.common import EIC, Unique, require_month
from billing.imports.hourly import DATE, HOUR, Figures, read_hours
from billing.imports.meter import EXPORT, IMPORT
from billing.tables.columns import Choice, Column, Layout, Quantity
from billing.tables.problems import BadFileError, Problem
from billing.tables.reading import Table
from billing.tables.rows import Row
from billing.tables.writing import Cell, write_xlsx
from offers import units
from offers.hours import MISSING, Hourly, Month, hours_in_day

MOST_MEGABYTES = 2

_MOST_KWH = 2_000_000
_MOST_ROWS = 10_000
_CHANNELS = ("Відбір", "Відпуск")
_CHANNEL = Column("channel", "напрям|напрямок|показник")
_HOURS = tuple(Column(str(hour), quantity=Quantity.KWH) for hour in range(1, 26))
_WIDE = Layout((DATE, _CHANNEL, *_HOURS[:24]), (_HOURS[24], EIC), keys=(DATE,), most_rows=_MOST_ROWS)
_LONG = Layout((DATE, HOUR), (EIC, IMPORT, EXPORT), keys=(EIC, DATE, HOUR), most_rows=_MOST_ROWS)
_EITHER = Layout((DATE,), (HOUR,), most_rows=_MOST_ROWS)
_channel = Choice({0: "відбір|import|А+", 1: "відпуск|export|А-"})


class Upload(NamedTuple):
    #: `MISSING` where the file says nothing.
    channels: Hourly
    warnings: list[str]


def template(month: Month, channels: Hourly) -> bytes:
    longest = max(map(hours_in_day, month.days))
    rows: list[list[Cell]] = [
        [day, name, *(None if wh == MISSING else units.kilo(wh) for wh in row[month.span(day, day)])]
        for name, row in zip(_CHANNELS, channels.tolist(), strict=True)
        for day in month.days
    ]
    header = ["Дата", "Напрям", *(f"{hour}, кВт·год" for hour in range(1, longest + 1))]
    return write_xlsx({str(month): (header, rows)})


def read(name: str, stream: IO[bytes], *, eic: str, month: Month) -> Upload:
    """Raises `BadFileError`. Rows of other sites are passed over."""
    if stream.seek(0, 2) > MOST_MEGABYTES << 20:
        raise BadFileError(name, [Problem(_("The file is larger than %d MB. Split it.") % MOST_MEGABYTES)])
    channels = np.stack([month.empty_series()] * 2)
    if HOUR in Table(name, stream, _EITHER).positions:
        table = Table(name, stream, _LONG)
        found = read_hours(table, Figures((IMPORT, EXPORT), places=3, most=_MOST_KWH, rounds=True), month)
        if (key := (eic if EIC in table.positions else "", month)) in found.keys:
            channels = found.series(key)
    else:
        table = Table(name, stream, _WIDE)
        _read_days(table, eic, month, channels)
    if (channels == MISSING).all():
        raise BadFileError(name, [Problem(_("The file has no values of import or export for %s.") % eic)])
    return Upload(channels, table.warnings)


def _read_days(table: Table, eic: str, month: Month, channels: Hourly) -> None:
    seen: Unique[object, list[int]] = Unique()
    for row in table:
        with row:
            if row.cell(EIC).upper() not in ("", eic):
                continue
            day, channel = row.day(DATE), row.read(_CHANNEL, _channel)
            require_month(row, DATE, Month.of(day), month)
            values, hours = [_wh(row, column) for column in _HOURS], hours_in_day(day)
            count = max((hour for hour, wh in enumerate(values, 1) if wh != MISSING), default=0)
            if count > hours or (count, hours) == (24, 25):
                row.refuse(
                    _HOURS[count - 1],
                    _(
                        "%(day)s has %(hours)d hours, and the row has %(count)d values. "
                        "Hours are numbered in order, with no gap when the clocks change."
                    )
                    % {"day": formats.day(day), "hours": hours, "count": count},
                )
            seen.put((day, channel), values, row, DATE)
            channels[channel, month.span(day, day)] = values[:hours]
    table.finish()


def _wh(row: Row, column: Column) -> int:
    kwh = row.optional(column, row.figure(column, places=None, most=_MOST_KWH))
    return MISSING if kwh is None else int(kwh.scaleb(3).to_integral_value(ROUND_HALF_UP))
