"""The long layout of hourly figures, a row an hour, read in one pass into `Months`."""

from array import array
from dataclasses import dataclass
from datetime import date
from itertools import count, islice

from django.utils.translation import gettext as _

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


class _Reader:
    def __init__(self, table: Table, figures: Figures, month: Month | None) -> None:
        self.months = Months(len(figures.channels), on_shelving=self._forget_sites)
        self._table = table
        self._figures = figures
        self._month = month
        self._date_at, self._hour_at = table.positions[DATE], table.positions[HOUR]
        # With no EIC column there is one series a month, which the date finds as well.
        self._site_at = table.positions.get(EIC, self._date_at)
        # Both are keyed by cells as typed, and filled by careful readings.
        self._sites: dict[Month, dict[str, array[int]]] = {}
        self._slots: dict[tuple[str, str], tuple[dict[str, array[int]], int]] = {}

    def run(self) -> None:
        lines = self._table.lines()
        while True:
            # One list for all the cells: a list kept for each row would keep the garbage collector busy.
            numbers: list[int] = []
            block: Cells = []
            for number, cells in islice(lines, _BLOCK_ROWS):
                numbers.append(number)
                block += cells
            if not numbers:
                return
            self._read_block(numbers, block)

    def _read_block(self, numbers: list[int], block: Cells) -> None:
        """A row of known cells and plain numbers is stored at once. Any other is read carefully."""
        table, slots, width = self._table, self._slots, len(self._table.header)
        channels = [
            (channel, self._plain_numbers(column, block[table.positions[column] :: width]))
            for channel, column in enumerate(self._figures.channels)
            if column in table.positions
        ]

        def read_carefully(at: int) -> None:
            self._read_carefully(numbers[at], block[at * width : (at + 1) * width])

        times = zip(block[self._date_at :: width], block[self._hour_at :: width], strict=True)
        for at, time, site in zip(count(), times, block[self._site_at :: width]):
            try:
                sites, slot = slots[time]
                values = sites[site]
            except KeyError:
                read_carefully(at)
                continue
            for channel, given in channels:
                if (value := given[at]) == UNREAD or values[slot + channel] != MISSING:
                    read_carefully(at)
                    break
                values[slot + channel] = value

    def _plain_numbers(self, column: Column, cells: Cells) -> list[int]:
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
            sites = self._sites.setdefault(month, {})
            sites[cells[self._site_at]] = values
            self._slots[cells[self._date_at], cells[self._hour_at]] = sites, index * len(given)
            for channel, value in enumerate(given):
                if value is not None:
                    try:
                        self.months.put(eic, month, index, channel, value.scaleb(figures.places))
                    except ConflictError as conflict:
                        earlier = formats.number(conflict.earlier.scaleb(-figures.places))
                        row.refuse(figures.channels[channel], _repeated(day, hour, earlier))

    def _forget_sites(self) -> None:
        for sites in self._sites.values():
            sites.clear()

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
