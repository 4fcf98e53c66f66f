"""Long tables whose rows are told by the clock: hours from 0, intervals, times of day or timestamps."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from itertools import pairwise
from math import gcd
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from billing.core import codes, formats
from billing.imports.common import EIC
from billing.imports.hourly import DATE, Figures, too_short
from billing.imports.layouts.days import goes_by_order
from billing.imports.layouts.reading import Intervals, Reading
from billing.imports.reports import Upload
from billing.tables.clock import MINUTES_A_DAY, Time, instants, read_time
from billing.tables.columns import Column
from billing.tables.problems import UnreadableError
from billing.tables.reading import Table
from billing.tables.rows import Row, checked
from offers.hours import KYIV, Month, hours_in_day, instant, local_date

START = Column("start", "interval start|period start|start time|from|початок|початок інтервалу|час початку")
END = Column("end", "interval end|period end|end time|кінець|кінець інтервалу|час закінчення")
TIME = Column(
    "time",
    "timestamp|datetime|interval|час|дата і час|дата й час|дата та час|дата час|мітка часу|інтервал|період",
)
#: Whichever column has the time.
WHEN = Column("when", is_date=True)

_STEPS = (15, 30, 60)


class Timed:
    """Making one reads the table's times and puts their questions. `read` needs the answers.

    `table` has the column `WHEN`, and `DATE` unless the times are timestamps. With `fills_dates`, a date
    holds for the rows below it.
    """

    def __init__(
        self, upload: Upload, table: Table, columns: Mapping[int, Column], *, fills_dates: bool = False
    ) -> None:
        self._upload = upload
        self._table = table
        self._columns = columns
        self._fills_dates = fills_dates
        self._day = cache(table.dates.day)
        self._time = cache(self._read_time)
        self._starts = cache(self._find_starts)
        #: How many rows with a value each time has, in the order in which they first come.
        self._counts: Counter[Time] = Counter()
        for row, day in self._rows():
            with row:
                if any(row.cell(column) for column in columns.values()):
                    self._counts[self._time_of(row, day)] += 1
        table.finish()
        if not self._counts:
            raise UnreadableError(_("The file has no whole hour with a value."))
        self.step = self._find_step()
        self._understood: dict[str, str] = {}
        self._is_end = self._ask_if_end()
        self._zone = self._ask_zone()
        self._by_order: set[date] = set()
        self._is_midnight_last = False

    def read(self, figures: Figures, layout: str, eic: str, factors: Mapping[int, Decimal]) -> Reading:
        """`factors` turn each channel's figures into the unit of `figures`. Raises `BadFileError`."""
        self._upload.interview.settle()
        self._settle_days()
        table = self._table
        intervals = Intervals(figures, self.step, self._upload.month)
        read_eic = cache(codes.eic)
        parsers = {
            channel: self._parser(figures, column, factors[channel])
            for channel, column in self._columns.items()
        }

        def put(row: Row, site: str, start: tuple[Month, int], values: Mapping[int, Decimal]) -> None:
            for channel, value in values.items():
                try:
                    intervals.put(site, *start, channel, value)
                except UnreadableError as error:
                    row.refuse(self._columns[channel], str(error))

        twice = []
        for row, day in self._rows():
            with row:
                read = {
                    channel: row.optional(self._columns[channel], parse) for channel, parse in parsers.items()
                }
                if not (values := {channel: value for channel, value in read.items() if value is not None}):
                    continue
                site = row.read(EIC, read_eic) if EIC in table.positions else eic
                moment = self._time_of(row, day)
                starts = row.read(WHEN, lambda _text, moment=moment: self._starts(moment))  # type: ignore[misc]
                if len(starts) > 1:
                    twice.append((row, site, starts, values))
                elif starts:
                    put(row, site, starts[0], values)
                elif any(values.values()):
                    row.refuse(WHEN, self._no_such_time(moment))
        # The rows of the hour that the clocks repeat are told apart by their order alone.
        taken = set()
        for row, site, starts, values in reversed(twice) if self._runs_backwards() else twice:
            start = next((each for each in starts if (site, each) not in taken), starts[-1])
            taken.add((site, start))
            with row:
                put(row, site, start, values)
        table.finish()
        return intervals.reading({_("Layout"): layout, **self._understood}, table.warnings)

    def _parser(self, figures: Figures, column: Column, factor: Decimal) -> Callable[[str], Decimal]:
        places, factor = None if figures.rounds else figures.places, factor.scaleb(self._table.shifts[column])

        @lru_cache(maxsize=4096)
        def parse(text: str) -> Decimal:
            return checked(
                self._table.numbers(text) * factor, places=places, most=figures.most, signed=figures.signed
            )

        return parse

    def _rows(self) -> Iterator[tuple[Row, str]]:
        """Each row with the text of its date. Rows with no digit continue the header."""
        day = ""
        has_begun = False
        for row in self._table:
            text = row.cell(DATE)
            has_begun = has_begun or any(each.isdigit() for each in text + row.cell(WHEN))
            if has_begun:
                day = text or (day if self._fills_dates else "")
                yield row, day

    def _time_of(self, row: Row, day: str) -> Time:
        return row.read(WHEN, lambda text: self._time(day, text))

    def _read_time(self, day: str, text: str) -> Time:
        found = read_time(text, self._day)
        if found.day:
            return found
        if not day:
            raise UnreadableError(_("This time has no date."))
        if day.isdecimal() and len(day) <= 2 and self._upload.month:
            day = f"{self._upload.month}-{day}"
        return found._replace(day=self._day(day))

    def _find_step(self) -> int:
        times = self._counts
        if len({(each.is_number, each.length) for each in times}) > 1:
            raise UnreadableError(
                _("The times are written in several ways, or the intervals differ in length.")
            )
        if len(times) > 1 and not any(each.minutes for each in times):
            raise UnreadableError(_("The file has a row a day, and figures by the hour are needed."))
        grain = gcd(60, *{each.minutes for each in times})
        step = next(iter(times)).length or grain
        if step not in _STEPS or grain % step:
            raise UnreadableError(_("Intervals must be 15, 30 or 60 minutes long, and keep to the hour."))
        return step

    def _ask_if_end(self) -> bool:
        first, header = next(iter(self._counts)), self._table.header[self._table.positions[WHEN]]
        if first.is_number or first.length:
            self._understood[_("Times")] = _("Hours counted from 0") if first.is_number else _("Intervals")
            return False
        choices = {"start": _("The start of each interval"), "end": _("The end of each interval")}
        answer: str | None
        if START.is_headed(header):
            answer = "start"
        elif END.is_headed(header) or any(
            each.minutes == MINUTES_A_DAY and hours_in_day(_day(each)) < 25 for each in self._counts
        ):
            answer = "end"
        else:
            text = _("Does a time mark the start of its interval, or the end? The first is %s.") % _shown(
                first
            )
            answer = self._upload.interview.choose("stamp", text, choices)
        self._understood[_("Times")] = choices.get(answer or "", "")
        return answer == "end"

    def _ask_zone(self) -> ZoneInfo:
        """A table of dates and their hours is in Kyiv time, as the market's days are."""
        first, interview = next(iter(self._counts)), self._upload.interview
        if all(each.offset is not None for each in self._counts):
            self._understood[_("Time zone")] = _("As each timestamp says")
            return KYIV
        choices = {
            KYIV.key: _("Kyiv time"),
            "Etc/GMT-2": _("Kyiv winter time all year (UTC+2)"),
            "UTC": "UTC",
            "Europe/Zurich": _("Central European time, with summer time"),
        }
        answer: str | None = KYIV.key
        is_of_market_days = DATE in self._table.positions and (first.length or self.step == 60)
        if not is_of_market_days or interview.has("zone"):
            answer = interview.choose("zone", _("Which time zone are the times in?"), choices)
        self._understood[_("Time zone")] = choices.get(answer or "", "")
        return ZoneInfo(answer or KYIV.key)

    def _settle_days(self) -> None:
        """Finds the days on which a table of dates and hours does not follow the clock."""
        if DATE not in self._table.positions:
            return
        times = [each for each in self._counts if each.offset is None]
        if self._is_end and not self._runs_backwards():
            # Some write the end of a day as 00:00 of that same day, after its other times.
            opening = [each.minutes for each in times if each.day == times[0].day]
            self._is_midnight_last = len(opening) > 1 and opening[-1] == 0
        hours: dict[date, Counter[int]] = defaultdict(Counter)
        for each in times if self._zone.key == KYIV.key else ():
            if (minutes := self._start_minutes(each)) >= 0:
                hours[_day(each)][minutes // 60] += self._counts[each]
        self._by_order = {
            day
            for day, counts in hours.items()
            if hours_in_day(day) != 24 and goes_by_order(day, counts, self._upload.interview)
        }

    def _runs_backwards(self) -> bool:
        walls = [(_day(each), each.minutes) for each in self._counts]
        return sum(later < earlier for earlier, later in pairwise(walls)) * 2 > len(walls)

    def _start_minutes(self, moment: Time) -> int:
        minutes = moment.minutes or (MINUTES_A_DAY if self._is_midnight_last else 0)
        return minutes - (self.step if self._is_end else 0)

    def _find_starts(self, moment: Time) -> list[tuple[Month, int]]:
        """Where the interval may start, as a month and the number of intervals into it."""
        day, minutes, step = _day(moment), self._start_minutes(moment), timedelta(minutes=self.step)
        wall = datetime.combine(day, time.min) + timedelta(minutes=minutes)
        if moment.offset is not None:
            found = {wall.replace(tzinfo=UTC) - moment.offset}
        elif day in self._by_order:
            found = {instant(day) + timedelta(minutes=minutes)} if minutes < hours_in_day(day) * 60 else set()
        elif minutes >= MINUTES_A_DAY:
            found = set()
        else:
            found = instants(wall, self._zone)
            if self._is_end:
                # The interval that ends as the clocks change is stamped in the old time or in the new.
                found |= {each - step for each in instants(wall + step, self._zone)}
        starts = []
        for start in sorted(found):
            with suppress(ValueError):
                month, month_start = _month_of(local_date(start))
                slot, rest = divmod(start - month_start, step)
                if rest:
                    raise UnreadableError(
                        _("Intervals must be 15, 30 or 60 minutes long, and keep to the hour.")
                    )
                starts.append((month, slot))
        return starts

    def _no_such_time(self, moment: Time) -> str:
        if moment.is_number and moment.minutes >= MINUTES_A_DAY:
            return _("The file counts hours from 0, so a day ends with hour 23.")
        if moment.day in self._by_order:
            return too_short(_day(moment))
        return _("The clocks never show %s in this time zone.") % _shown(moment)


@lru_cache(maxsize=1024)
def _month_of(day: date) -> tuple[Month, datetime]:
    return Month.of(day), instant(day.replace(day=1))


def _day(moment: Time) -> date:
    assert moment.day
    return moment.day


def _shown(moment: Time) -> str:
    return f"{formats.day(_day(moment))} {moment.minutes // 60:02}:{moment.minutes % 60:02}"
