"""Day × hour sheets: a row a day, a column an hour."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from billing.core import codes
from billing.imports.common import EIC
from billing.imports.hourly import DATE, Figures
from billing.imports.layouts import asking
from billing.imports.layouts.days import put_day
from billing.imports.layouts.reading import Intervals, Reading, wrong_total
from billing.imports.models import MeterCode
from billing.imports.reports import Upload, first_few
from billing.tables.clock import read_time
from billing.tables.columns import Column, Layout, Quantity, units_named, without_units
from billing.tables.finding import Place
from billing.tables.grids import Cells, Grid
from billing.tables.problems import Problem, UnreadableError, shown
from billing.tables.reading import TOTAL
from billing.tables.rows import Row, checked

_HOURS = tuple(Column(str(number), quantity=Quantity.AS_WRITTEN) for number in range(1, 26))
_DAY_TOTAL = Column("total", quantity=Quantity.AS_WRITTEN)
_CHANNEL = Column("channel", "канал|напрям|напрямок|параметр|показник|вид енергії")
_LAYOUT = Layout((), (DATE, EIC, _CHANNEL), keys=(DATE, EIC))
_CHANNEL_WORDS = (
    re.compile(r"відб[іi]р|відбору|спожив|import|(?<![^\W_])[aа] ?\+", re.I),
    re.compile(r"відпуск|export|(?<![^\W_])[aа] ?[-−–](?![^\W_])", re.I),
)
_REACTIVE = re.compile(r"реактив|квар|kvar|(?<![^\W_])[rq] ?[-+−](?![^\W_])", re.I)
#: What a spreadsheet's own sums may be off by.
_NOISE = Decimal("0.000001")


def find(grids: Sequence[Grid]) -> list[Place]:
    """Each sheet that has a header of hours."""
    return [place for grid in grids for place in list(_places(grid))[:1]]


def _places(grid: Grid) -> Iterator[Place]:
    for number, cells in enumerate(grid.top, 1):
        if not (hours := _hour_positions(cells)):
            continue
        place = Place(grid, number)
        chosen = dict(zip(_HOURS, hours, strict=False))
        for at, text in enumerate(cells):
            if at not in hours and (_is_total(text) or re.match(r"за добу|добов", text.strip(), re.I)):
                chosen.setdefault(_DAY_TOTAL, at)
        if place.position(DATE) is None:
            taken = {*chosen.values(), place.position(EIC), place.position(_CHANNEL)}
            near = grid.top[max(number - 2, 0) : number + 1]
            free = [at for at in range(hours[0]) if at not in taken]
            headed = [at for at in free for row in near if at < len(row) and DATE.is_headed(row[at])]
            # A column of row numbers would pass for days, so there must be no choice.
            if not headed and len(free) != 1:
                continue
            chosen[DATE] = (headed or free)[0]
        yield replace(place, chosen=chosen)


def _is_total(text: str) -> bool:
    return TOTAL.fullmatch(text.strip().replace(",", " ")) is not None


def _hour_positions(cells: Cells) -> range | None:
    if len(cells) < 24:
        return None
    labels = [_label(text) for text in cells[:60]]
    for start, first in enumerate(labels):
        if first in (0, 60):
            count = 1
            while count < 25 and labels[start + count : start + count + 1] == [first + 60 * count]:
                count += 1
            following = labels[start + count : start + count + 1]
            # More hours after a break are a layout that is not known here, and must not be cut short.
            if count >= 23 and following in ([], [None]):
                return range(start, start + count)
    return None


def _label(text: str) -> int | None:
    def no_day(_text: str) -> date:
        raise UnreadableError

    try:
        return read_time(without_units(text), no_day).minutes
    except UnreadableError:
        return None


def _channel_named(text: str) -> int | None:
    found = [channel for channel, words in enumerate(_CHANNEL_WORDS) if words.search(text)]
    return found[0] if len(found) == 1 and not _REACTIVE.search(text) else None


def _read_channel(text: str) -> int:
    if (channel := _channel_named(text)) is None:
        raise UnreadableError(_("Write one of: %s.") % "A+, A-")
    return channel


def _headings(place: Place) -> str:
    """The header and the row of units that may follow it."""
    units = [cells for cells in place.first_rows[:1] if not any(re.search(r"\d", cell) for cell in cells)]
    return " ".join(cell for cells in [place.header, *units] for cell in cells)


@dataclass(frozen=True)
class _Meaning:
    """What is true of a whole sheet. A column of EICs or channels goes before it."""

    eic: str
    channel: int
    factor: Decimal
    month_key: str = "month"


def read_prices(upload: Upload, places: Sequence[Place], figures: Figures) -> Reading:
    """The first sheet alone: the market operator's second one is the intraday market."""
    place, *others = places
    about = f"{place.grid.sheet} {place.title}"
    if any(
        re.search("ВДР|IDM", text) and not re.search("РДН|DAM", text) for text in (about, place.grid.sheet)
    ):
        raise UnreadableError(_("These are prices of the intraday market. Day-ahead prices are needed."))
    powers = {power for power, _is_energy in units_named(_headings(place)) or units_named(about)}
    if len(powers) > 1:
        raise UnreadableError(_("The sheet names several units. Keep the one that its figures are in."))
    power = min(powers, default=6)
    intervals = Intervals(figures, 60, upload.month)
    warnings = _Sheet(upload, place, figures, _Meaning("", 0, Decimal(1).scaleb(6 - power))).read(intervals)
    if others:
        warnings.append(
            _("Sheets that were not used: %s.") % "; ".join(shown(each.grid.sheet) for each in others)
        )
    understood = {
        _("Layout"): _("A row a day, a column an hour"),
        _("Unit in the file"): f"{_('UAH')}/{asking.Unit(power, True)}",
    }
    return intervals.reading(understood, warnings)


def read_energy(upload: Upload, places: Sequence[Place], figures: Figures) -> Reading:
    understood = {_("Layout"): _("A row a day, a column an hour")}
    meanings = []
    for number, place in enumerate(places, 1):
        suffix = f".{number}" if len(places) > 1 else ""
        sheet, title = place.grid.sheet, place.title
        channel = 0 if place.position(_CHANNEL) is not None else _channel(upload, place, f"channel{suffix}")
        if channel is None and f"channel{suffix}" in upload.interview.used:
            continue
        eic: str | None = ""
        if place.position(EIC) is None:
            eic = asking.site(upload, f"{sheet} {title}", key=f"site{suffix}", sheet=shown(sheet))
        if (
            (unit := asking.unit(upload, _headings(place), f"{sheet} {title}"))
            and eic is not None
            and channel is not None
        ):
            meanings.append((place, _Meaning(eic, channel, unit.in_kwh(60), f"month{suffix}")))
            name = "" if place.position(_CHANNEL) is not None else MeterCode.Channel.labels[channel]
            label = _("Sheet “%s”") % shown(sheet) if sheet else _("Figures")
            understood[label] = ", ".join(str(each) for each in (eic, name, unit) if each)
    upload.interview.settle()
    intervals = Intervals(figures, 60, upload.month)
    warnings = [
        each
        for place, meaning in meanings
        for each in _Sheet(upload, place, figures, meaning).read(intervals)
    ]
    return intervals.reading(understood, warnings)


def _channel(upload: Upload, place: Place, key: str) -> int | None:
    """`None` for a sheet to pass over, and for one that waits for an answer."""
    texts = [place.grid.sheet, place.title, _headings(place)]
    named = {_channel_named(text) for text in texts} - {None} or {_channel_named(upload.name)} - {None}
    if len(named) == 1 and not _REACTIVE.search(" ".join(texts)):
        return named.pop()
    text = _("Which channel does “%s” hold?") % shown(place.grid.sheet or upload.name)
    answer = upload.interview.choose(key, text, {each.value: str(each.label) for each in MeterCode.Channel})
    return None if answer in (None, MeterCode.Channel.SKIP) else MeterCode.Channel.values.index(str(answer))


class _Sheet:
    def __init__(self, upload: Upload, place: Place, figures: Figures, meaning: _Meaning) -> None:
        self._upload = upload
        self._figures = figures
        self._meaning = meaning
        self._table = upload.table(_LAYOUT, place)
        self._hours = [each for each in _HOURS if each in place.chosen]
        #: Each column's figures, and how many rows had been read at the last total.
        self._columns: dict[Column, list[Decimal]] = defaultdict(list)
        self._totalled = 0
        self._rounded: list[str] = []

    def read(self, intervals: Intervals) -> list[str]:
        """Returns warnings. Raises `BadFileError`."""
        table = self._table
        # Only energy is rounded, and only energy adds up.
        has_totals = self._figures.rounds
        for number, cells in table.lines():
            label = cells[table.positions[DATE]]
            if any(_is_total(cell) for cell in cells[: table.positions[_HOURS[0]]]):
                if has_totals:
                    with Row(table, number, cells) as total:
                        self._check_total_row(total)
            elif (row := table.row(number, cells)) and any(re.search(r"\d", cell) for cell in cells):
                if not has_totals and re.match(r"\s*(середн|мін|макс|індекс|average|min|max)", label, re.I):
                    continue
                with row:
                    values = self._read_day(row, intervals)
                    if has_totals:
                        self._check(row, _DAY_TOTAL, values)
        table.finish()
        return [*table.warnings, *first_few(self._rounded)]

    def _read_day(self, row: Row, intervals: Intervals) -> list[Decimal]:
        table, meaning, figures = self._table, self._meaning, self._figures

        def figure(text: str) -> Decimal:
            value = table.numbers(text)
            places = None if figures.rounds else figures.places
            checked(value * meaning.factor, places=places, most=figures.most, signed=figures.signed)
            return value

        values = [row.optional(each, figure) for each in self._hours]
        given = [value for value in values if value is not None]
        if not given:
            return []
        for column, value in zip([*self._hours, _DAY_TOTAL], [*values, sum(given)], strict=True):
            self._columns[column].append(Decimal(value or 0))
        eic = row.read(EIC, codes.eic) if EIC in table.positions else meaning.eic
        channel = row.read(_CHANNEL, _read_channel) if _CHANNEL in table.positions else meaning.channel
        day = row.read(DATE, self._day)
        scaled = [None if value is None else value * meaning.factor for value in values]
        try:
            put_day(intervals, eic, channel, day, scaled, self._upload.interview)
        except UnreadableError as error:
            table.note(Problem(str(error), row.number))
        return given

    def _day(self, text: str) -> date:
        number = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", text)
        return self._table.dates.day(f"{self._month}-{number[1]}" if number else text)

    @cached_property
    def _month(self) -> str:
        place = self._table.place
        return str(
            asking.month(self._upload, f"{place.grid.sheet} {place.title}", key=self._meaning.month_key)
        )

    def _check_total_row(self, row: Row) -> None:
        """It may be the total of the rows since the last one, or of them all."""
        start, self._totalled = self._totalled, len(self._columns[_DAY_TOTAL])
        for column, values in self._columns.items():
            total = row.optional(column, self._table.numbers)
            if total is not None and values and abs(total - sum(values[start:])) > _NOISE:
                is_nearer = abs(total - sum(values[start:])) < abs(total - sum(values))
                self._check(row, column, values[start:] if is_nearer else values)

    def _check(self, row: Row, column: Column, values: list[Decimal]) -> None:
        """A sheet saved as it is shown has rounded figures under a total of unrounded ones."""
        total, found = row.optional(column, self._table.numbers), Decimal(sum(values))
        if total is None or abs(total - found) <= _NOISE:
            return
        place = min(int(value.normalize().as_tuple().exponent) for value in [*values, total])
        if place >= 0 or abs(total - found) > Decimal(len(values)).scaleb(place) / 2:
            row.refuse(column, wrong_total(total, found))
        cause = f"{wrong_total(total, found)} {_('Rounding can explain that.')}"
        self._rounded.append(
            str(Problem(cause, row.number, self._table.header[self._table.positions[column]]))
        )
