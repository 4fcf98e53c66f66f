"""A site's hours arranged for print.

A month of table cells takes WeasyPrint many seconds a site. So each hour is one line of text, with a tab
between columns and each figure padded on the left, which lines up because the font's digits are equally wide.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NamedTuple

from billing.core import formats
from billing.documents.wording import SHORT_ZONES
from offers.pricing import SiteHours
from offers.units import price_per_kwh, rounded

_FIGURE_SPACE = "\u2007"
#: Roboto's advance widths, in ems.
_DIGIT, _COMMA, _SPACE = 1151 / 2048, 403 / 2048, 508 / 2048
#: CSS pixels: the page's width and the gutter between two days, as in `style.css`, and the usual type size.
_WIDTH, _GUTTER, _LARGEST_TYPE = 680, 24, 9.3
#: A table with no more columns than this has two days side by side.
_NARROW = 6


class Column(NamedTuple):
    title: str
    unit: str
    values: Sequence[Any]
    show: Callable[[Any], str]
    adds_up: bool = False
    is_figure: bool = True

    def total(self, rows: slice) -> str:
        return self.show(sum(self.values[rows])) if self.adds_up else ""


class Day(NamedTuple):
    on: date
    hours: int
    in_emergency: bool
    #: One for each column; empty where a sum means nothing.
    totals: list[str]
    text: str


@dataclass(frozen=True)
class Table:
    """The day or hour comes first, and is not among `columns`. Lengths are CSS values."""

    columns: list[Column]
    days: list[Day]
    totals: list[str]
    font_size: str
    width: str
    tab_size: str
    #: Between the end of a figure and the end of its column.
    gap: str
    across: int

    @property
    def bands(self) -> list[tuple[Day | None, ...]]:
        """The days that stand side by side."""
        return list(zip_longest(*[iter(self.days)] * self.across))


def table(site: SiteHours) -> Table:
    """Only the columns that say something about this site. One read by the month has day totals alone."""
    columns = _spread_columns(site) if site.is_spread else _metered_columns(site)
    totals = [column.total(slice(None)) for column in columns]
    cells = [["" if value is None else column.show(value) for value in column.values] for column in columns]

    across = 2 if len(columns) < _NARROW else 1
    gutters, count = _GUTTER * (across - 1), across * (len(columns) + 1)
    # WeasyPrint sets tab stops at whole pixels only.
    width = (_WIDTH - gutters) // count
    figures = [
        *totals,
        *(text for column, texts in zip(columns, cells, strict=True) if column.is_figure for text in texts),
    ]
    spaces = max(text.count(formats.NO_BREAK) for text in figures)
    # Half a digit is kept free, so that a full column never reaches the next tab stop.
    rest = spaces * _SPACE + _COMMA + _DIGIT / 2
    size = min(_LARGEST_TYPE, width / (max(map(_digits, figures)) * _DIGIT + rest))
    digits = int((width / size - rest) / _DIGIT + 0.01)

    def pad(text: str) -> str:
        padding = _FIGURE_SPACE * (digits - _digits(text))
        return text and padding + formats.NO_BREAK * (spaces - text.count(formats.NO_BREAK)) + text

    padded = [
        list(map(pad, texts)) if column.is_figure else texts
        for column, texts in zip(columns, cells, strict=True)
    ]
    lines = list(map("\t".join, zip(*padded, strict=True)))
    return Table(
        columns=columns,
        days=_days(site, columns, lines),
        totals=totals,
        font_size=f"{size:.3f}px",
        width=f"{width * count + gutters}px",
        tab_size=f"{width}px",
        gap=f"{width - size * (digits * _DIGIT + spaces * _SPACE + _COMMA):.3f}px",
        across=across,
    )


def _days(site: SiteHours, columns: list[Column], lines: list[str]) -> list[Day]:
    days = []
    for day in site.month.days:
        span = site.month.span(day, day)
        if span.start not in site.hours:
            continue
        rows = slice(span.start - site.hours.start, span.stop - site.hours.start)
        clock = site.month.clock_hours[span].tolist()
        text = "\n".join(
            f"{number:{_FIGURE_SPACE}>2}{_FIGURE_SPACE}{starts:02}:00\t{line}"
            for number, (starts, line) in enumerate(zip(clock, lines[rows], strict=True), 1)
        )
        totals = [column.total(rows) for column in columns]
        days.append(
            Day(day, len(clock), any(site.in_emergency[rows]), totals, "" if site.is_spread else text)
        )
    return days


def _spread_columns(site: SiteHours) -> list[Column]:
    return [_volume("Відбір", site.imported), _amount(f"Вартість відбору {_vat(site)}", site.import_amount)]


def _metered_columns(site: SiteHours) -> list[Column]:
    columns = []
    if any(site.zones):
        columns.append(Column("Зона", "", site.zones, SHORT_ZONES.__getitem__, is_figure=False))
    if any(site.raw_export):
        columns += [
            _volume("Відбір, лічильник", site.raw_import),
            _volume("Відпуск, лічильник", site.raw_export),
            _volume("Відбір, сальдо", site.imported),
            _volume("Відпуск, сальдо", site.exported),
        ]
    else:
        columns.append(_volume("Відбір", site.imported))
    if any(price is not None for price in site.day_ahead):
        columns.append(_price("Ціна РДН", site.day_ahead))
    columns += [
        _price(f"Ціна відбору {_vat(site)}", site.import_price),
        _amount(f"Вартість відбору {_vat(site)}", site.import_amount),
    ]
    if not any(site.exported):
        return columns
    columns.append(_price("Ціна відпуску", site.export_price))
    if any(k is not None for k in site.accuracy):
        columns += [
            Column("Прогноз відпуску", "кВт·год", site.forecast, formats.kwh),
            Column("Коефіцієнт точності K", "", site.accuracy, _coefficient),
        ]
    if any(site.above_limit):
        columns.append(_volume("У т. ч. понад ліміт", site.above_limit))
    return [*columns, _amount("Вартість відпуску", site.export_amount)]


def _volume(title: str, wh: Sequence[int]) -> Column:
    return Column(title, "кВт·год", wh, formats.kwh, adds_up=True)


def _amount(title: str, kopecks: Sequence[int]) -> Column:
    return Column(title, "грн", kopecks, formats.money, adds_up=True)


def _price(title: str, prices: Sequence[int | None]) -> Column:
    return Column(title, "грн/кВт·год", prices, lambda price: formats.number(price_per_kwh(price), 5))


def _coefficient(k: Fraction) -> str:
    return formats.number(Decimal(rounded(k * 100_000)).scaleb(-5), 5)


def _vat(site: SiteHours) -> str:
    """Empty in a month whose terms changed from prices with VAT to prices without, or back."""
    return "з ПДВ" if site.with_vat else "" if any(key.with_vat for key in site.amounts) else "без ПДВ"


def _digits(text: str) -> int:
    """The minus sign is as wide as a digit."""
    return len(text) - text.count(formats.NO_BREAK) - text.count(",")
