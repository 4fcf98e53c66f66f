"""The long layout of hourly figures, a row an hour, read in one pass into `Months`."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby, islice
from operator import ne
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from billing.core import codes, formats
from billing.imports.common import EIC, require_month
from billing.imports.months import ConflictError, Months, TooManyMonthsError
from billing.tables.columns import Column
from billing.tables.dates import hour_number
from billing.tables.grids import Cells
from billing.tables.plain_numbers import UNREAD, plain_numbers
from billing.tables.problems import BadFileError, Problem
from billing.tables.reading import Table
from billing.tables.rows import Row
from offers.hours import MISSING, Month, hours_in_day

DATE = Column("date", "day|дата|доба|день|число|числа|дата постачання|доба постачання", is_date=True)
HOUR = Column("hour", "година|години|год|година доби|номер години|№ години|розрахунковий період")
#: Four months of 10,000 sites.
MOST_ROWS = 30_000_000

#: Rows whose numbers are read together.
_BLOCK_ROWS = 2048
#: Fewer rows of one site are quicker to store one by one.
_SHORTEST_STRETCH = 16


@dataclass(frozen=True)
class Figures:
    """What the value columns hold, in their own unit."""

    channels: tuple[Column, ...]
    #: The decimal place whose units are stored.
    places: int
    most: int
    signed: bool = False
    #: Whether finer values are rounded, or refused.
    rounds: bool = False


def read_hours(table: Table, figures: Figures, month: Month | None) -> Months:
    """Raises `BadFileError`. With no EIC column, the series' EIC is empty."""
    reader = _Reader(table, figures, month)
    reader.run()
    table.finish()
    return reader.months


class _Known:
    """What careful readings have shown of one month, by its cells as they are typed."""

    def __init__(self, month: Month) -> None:
        self.sites: dict[str, array[int]] = {}
        #: The date and hour cells of each of the month's hours.
        self.dates: list[str | None] = [None] * month.hours
        self.hours: list[str | None] = [None] * month.hours


class _Block(NamedTuple):
    """Some rows: their numbers, all their cells in one list, and the columns that are needed."""

    numbers: list[int]
    cells: Cells
    sites: Cells
    dates: Cells
    hours: Cells
    #: A row for each of them and a column a channel, as `plain_numbers` gives them.
    units: NDArray[np.int64]


class _Reader:
    """Plain numbers under a known site and hour are stored at once. Any other row is read carefully."""

    def __init__(self, table: Table, figures: Figures, month: Month | None) -> None:
        self.months = Months(len(figures.channels), on_shelving=self._forget_sites)
        self._table = table
        self._figures = figures
        self._month = month
        self._date_at, self._hour_at = table.positions[DATE], table.positions[HOUR]
        # With no EIC column there is one series a month, which the date finds as well.
        self._site_at = table.positions.get(EIC, self._date_at)
        self._known: dict[Month, _Known] = {}
        #: The month and index of each date and hour, as they are typed.
        self._times: dict[tuple[str, str], tuple[_Known, int]] = {}

    def run(self) -> None:
        for block in self._blocks():
            changes_of_site = sum(map(ne, block.sites, block.sites[1:]))
            if changes_of_site * _SHORTEST_STRETCH > len(block.sites):
                self._read_rows(block, 0, len(block.sites))
                continue
            start = 0
            for _site, rows in groupby(block.sites):
                stop = start + len(list(rows))
                # A site's first row makes it known.
                self._read_rows(block, start, start + 1)
                if not self._store_stretch(block, start + 1, stop):
                    self._read_rows(block, start + 1, stop)
                start = stop

    def _blocks(self) -> Iterator[_Block]:
        lines, width = self._table.lines(), len(self._table.header)
        while True:
            # A list kept for each row would keep the garbage collector busy.
            numbers: list[int] = []
            cells: Cells = []
            for number, line in islice(lines, _BLOCK_ROWS):
                numbers.append(number)
                cells += line
            if not numbers:
                return
            units = np.full((len(numbers), len(self._figures.channels)), MISSING)
            for channel, column in enumerate(self._figures.channels):
                if (at := self._table.positions.get(column)) is not None:
                    units[:, channel] = self._plain_numbers(column, cells[at::width])
            sites, dates, hours = (cells[at::width] for at in (self._site_at, self._date_at, self._hour_at))
            yield _Block(numbers, cells, sites, dates, hours, units)

    def _store_stretch(self, block: _Block, start: int, stop: int) -> bool:
        """Store one site's rows together if they are plain, new and in order of hours, and say so."""
        if stop - start < _SHORTEST_STRETCH:
            return False
        if (time := self._times.get((block.dates[start], block.hours[start]))) is None:
            return False
        (known, index), units = time, block.units[start:stop]
        span = slice(index, index + stop - start)
        if (
            (values := known.sites.get(block.sites[start])) is None
            or block.dates[start:stop] != known.dates[span]
            or block.hours[start:stop] != known.hours[span]
        ):
            return False
        stored = np.asarray(values).reshape(-1, units.shape[1])[span]
        if (units == UNREAD).any() or (stored != MISSING).any():
            return False
        stored[:] = units
        return True

    def _read_rows(self, block: _Block, start: int, stop: int) -> None:
        times, width, count = self._times, len(self._table.header), len(self._figures.channels)
        sites, dates, hours = block.sites, block.dates, block.hours
        channels = list(enumerate(block.units[start:stop].T.tolist()))

        def read_carefully(at: int) -> None:
            self._read_carefully(block.numbers[at], block.cells[at * width : (at + 1) * width])

        for at in range(start, stop):
            try:
                known, index = times[dates[at], hours[at]]
                values = known.sites[sites[at]]
            except KeyError:
                read_carefully(at)
                continue
            for channel, units in channels:
                if (value := units[at - start]) == UNREAD or values[
                    slot := index * count + channel
                ] != MISSING:
                    read_carefully(at)
                    break
                values[slot] = value

    def _plain_numbers(self, column: Column, cells: Cells) -> NDArray[np.int64]:
        table, figures = self._table, self._figures
        places, most = figures.places + table.shifts[column], figures.most * 10**figures.places
        return plain_numbers(cells, table.numbers, places=places, most=most)

    def _read_carefully(self, number: int, cells: Cells) -> None:
        if (row := self._table.row(number, cells)) is None:
            return
        figures = self._figures
        with row:
            eic = row.read(EIC, codes.eic) if EIC in self._table.positions else ""
            day, hour = self._day(row), row.read(HOUR, hour_number)
            month = Month.of(day)
            require_month(row, DATE, month, self._month)
            places = None if figures.rounds else figures.places
            given = [
                row.optional(each, row.figure(each, places=places, most=figures.most, signed=figures.signed))
                for each in figures.channels
            ]
            if hour > hours_in_day(day):
                if any(value is not None for value in given):
                    row.refuse(HOUR, too_short(day))
                return
            index = month.index(day, hour)
            try:
                values = self.months.open(eic, month)
            except TooManyMonthsError as error:
                raise BadFileError(self._table.name, [Problem(str(error), number)]) from error
            self._remember(cells, month, index, values)
            for channel, value in enumerate(given):
                if value is not None:
                    try:
                        self.months.put(eic, month, index, channel, value.scaleb(figures.places))
                    except ConflictError as conflict:
                        earlier = formats.number(conflict.earlier.scaleb(-figures.places))
                        row.refuse(figures.channels[channel], _repeated(day, hour, earlier))

    def _remember(self, cells: Cells, month: Month, index: int, values: "array[int]") -> None:
        if month not in self._known:
            self._known[month] = _Known(month)
        known, time = self._known[month], (cells[self._date_at], cells[self._hour_at])
        known.sites[cells[self._site_at]] = values
        known.dates[index], known.hours[index] = time
        self._times[time] = known, index

    def _forget_sites(self) -> None:
        for known in self._known.values():
            known.sites.clear()

    def _day(self, row: Row) -> date:
        text = row.cell(DATE)
        if not (text.isdecimal() and len(text) <= 2):
            return row.day(DATE)
        if self._month is None:
            row.refuse(
                DATE, _("This is a day with no month. Write the whole date, or give the month (--month).")
            )
        return row.read(DATE, lambda number: self._table.dates.day(f"{self._month}-{number}"))


def too_short(day: date) -> str:
    return _(
        "%(day)s has %(hours)d hours, so this one can have no value. "
        "Hours are numbered in order, with no gap when the clocks change."
    ) % {"day": formats.day(day), "hours": hours_in_day(day)}


def repeated(day: date, hour: int, earlier: str) -> str:
    return _("An earlier row gives %(earlier)s for hour %(hour)d of %(day)s. Keep one of them.") % {
        "earlier": earlier,
        "hour": hour,
        "day": formats.day(day),
    }


def _repeated(day: date, hour: int, earlier: str) -> str:
    cause = repeated(day, hour, earlier)
    if hours_in_day(day) == 25:
        cause += " " + _("The clocks go back that day: number its hours from 1 to 25.")
    return cause
