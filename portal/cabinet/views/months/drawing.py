"""The cabinet's figures, handed to the charts."""

from collections.abc import Collection, Iterable, Sequence

from django.utils import dateformat
from django.utils.translation import gettext as _

from billing.core import formats
from billing.settlements.breakdown import Breakdown, Day, Hour, Mark, Span
from billing.settlements.outlook import DayPrices
from offers.hours import Month
from offers.units import kilo, price_per_kwh
from portal import charts
from portal.cabinet.queries import MonthRow
from portal.cabinet.views.months.reading import Reading
from portal.cabinet.views.months.wording import MARKS, hour_name


def of_year(year: int, rows: list[MonthRow], urls: dict[Month, str]) -> str:
    billed = {row.month: row.settlement for row in rows if row.settlement}
    months = Month(year, 1).through(Month(year, 12))
    slots = [
        charts.Slot(dateformat.format(month.first_day, "b"), formats.month_name(month), urls.get(month, ""))
        for month in months
    ]
    taken = [billed[month].import_wh if month in billed else None for month in months]
    given = [billed[month].export_wh if month in billed else None for month in months]
    return _volumes(slots, taken, given)


def of_month(reading: Reading, breakdown: Breakdown) -> list[str]:
    days = breakdown.days
    slots = [
        charts.Slot(str(day.day.day), formats.day(day.day), reading.day_url(day.day), bool(_marks(day)))
        for day in days
    ]
    return _of_spans(slots, days, _("The day’s average price, UAH/kWh"))


def of_day(reading: Reading, day: Day) -> list[str]:
    slots = [
        _hour_slot(reading.month, hour.position, reading.hour_url(hour.position), bool(_marks(hour)))
        for hour in day.hours
    ]
    return _of_spans(slots, day.hours, _("Price, UAH/kWh"))


def of_prices(prices: DayPrices) -> str:
    hours, month = prices.hours, Month.of(prices.day)
    slots = [_hour_slot(month, hour.position) for hour in hours]
    taken, given = [hour.import_price for hour in hours], [hour.export_price for hour in hours]
    return _prices(_("Price, UAH/kWh"), slots, taken, given)


def heat_map(reading: Reading, breakdown: Breakdown) -> str:
    month, unit = reading.month, _("UAH")
    clock, words = month.clock_hours.tolist(), {mark: str(name) for mark, name in MARKS.items()}

    def text(name: str, span: Span, marks: Collection[Mark]) -> str:
        named = (word for mark, word in words.items() if mark in marks)
        return " · ".join([name, f"{formats.money(span.net)} {unit}", *named])

    def cell(hour: Hour) -> charts.Cell:
        marks, name = _marks(hour), hour_name(month, hour.position)
        return charts.Cell(clock[hour.position], hour.net, text(name, hour, marks), bool(marks))

    rows = [
        charts.Row(
            str(day.day.day),
            text(formats.day(day.day), day, _marks(day)),
            list(map(cell, day.hours)),
            reading.day_url(day.day),
        )
        for day in breakdown.days
    ]
    return charts.heat_map(
        _("What each hour cost"),
        rows,
        positive=_("you pay"),
        negative=_("you earn"),
        marked=_("worth a look"),
    )


def _marks(span: Span) -> set[Mark]:
    """Unlike `span.marks`, it adds up no costs."""
    return {mark for cell in span.cells for mark in cell.marks}


def _hour_slot(month: Month, position: int, href: str = "", is_marked: bool = False) -> charts.Slot:
    return charts.Slot(f"{month.clock_hours[position]:02}", hour_name(month, position), href, is_marked)


def _of_spans(slots: list[charts.Slot], spans: Sequence[Span], price_title: str) -> list[str]:
    # The same links twice would only lengthen the way through the page by keyboard.
    plain = [charts.Slot(slot.label, slot.name) for slot in slots]
    return [
        _volumes(slots, [span.imported for span in spans], [span.exported for span in spans]),
        _prices(price_title, plain, [s.import_price for s in spans], [s.export_price for s in spans]),
    ]


def _volumes(slots: list[charts.Slot], taken: Sequence[int | None], given: Sequence[int | None]) -> str:
    def series(name: str, volumes: Iterable[int | None]) -> charts.Series:
        return charts.Series(name, [None if wh is None else kilo(wh) for wh in volumes])

    export = series(_("Export"), given) if any(given) else None
    return charts.bars(_("Volume, kWh"), slots, series(_("Import"), taken), export, marked=_("worth a look"))


def _prices(
    title: str, slots: list[charts.Slot], taken: Sequence[int | None], given: Sequence[int | None]
) -> str:
    def series(name: str, prices: Iterable[int | None]) -> charts.Series:
        return charts.Series(name, [None if price is None else price_per_kwh(price) for price in prices])

    export = series(_("Export"), given) if any(price is not None for price in given) else None
    return charts.lines(title, slots, series(_("Import"), taken), export)
