"""An explained month regrouped by hour and by day, over any of its sites, with the hours worth a look.

Energy is in Wh, money in kopecks and prices in kopecks per MWh.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from billing.settlements.explaining import Explanation, ordinary_export
from offers.pricing import SiteHours
from offers.pricing.tariff import ChargeKey
from offers.terms import Terms, ZoneName
from offers.units import round_half_up, rounded


class Mark(StrEnum):
    ABOVE_LIMIT = "above_limit"
    NEGATIVE_PRICE = "negative_price"
    FORECAST_MISS = "forecast_miss"
    EMERGENCY = "emergency"


class Marked(NamedTuple):
    mark: Mark
    hours: int
    #: What the consumer lost by it, or with a minus gained. `None` where that cannot be known.
    cost: int | None


class Part(NamedTuple):
    """One import line's share of an hour."""

    key: ChargeKey
    price: int
    amount: int


class SiteHour(NamedTuple):
    eic: str
    #: The hour's index in the month.
    position: int
    terms: Terms
    raw_import: int
    raw_export: int
    imported: int
    exported: int
    day_ahead: int | None
    zone: ZoneName | None
    parts: list[Part]
    import_price: int
    import_amount: int
    #: Below the limit and before K. `None` where export is not bought.
    export_price: int | None
    export_amount: int
    above_limit: int
    accuracy: Fraction | None
    forecast: int | None
    #: What each mark cost.
    marks: dict[Mark, int | None]

    @property
    def k(self) -> Decimal | None:
        """The forecast's accuracy to five decimals."""
        return None if self.accuracy is None else Decimal(rounded(self.accuracy * 100_000)).scaleb(-5)

    @property
    def export_steps(self) -> tuple[int, int, int]:
        """The export at its full price, then what the limit and K take off it to leave `export_amount`."""
        limit, forecast = (self.marks.get(mark) or 0 for mark in (Mark.ABOVE_LIMIT, Mark.FORECAST_MISS))
        return self.export_amount + limit + forecast, limit, forecast


@dataclass(frozen=True)
class Span:
    """Hours of sites taken together: one hour, a day or the month."""

    cells: Sequence[SiteHour]
    imported: int
    exported: int
    import_amount: int
    export_amount: int

    @property
    def net(self) -> int:
        """Positive: the consumer pays."""
        return self.import_amount - self.export_amount

    @property
    def import_price(self) -> int | None:
        return self._average([(cell.import_price, cell.imported) for cell in self.cells])

    @property
    def export_price(self) -> int | None:
        return self._average(
            [(cell.export_price, cell.exported) for cell in self.cells if cell.export_price is not None]
        )

    @property
    def marks(self) -> list[Marked]:
        found = []
        for mark in Mark:
            if cells := [cell for cell in self.cells if mark in cell.marks]:
                known = [cost for cell in cells if (cost := cell.marks[mark]) is not None]
                hours = len({cell.position for cell in cells})
                found.append(Marked(mark, hours, sum(known) if len(known) == len(cells) else None))
        return found

    def _average(self, priced: list[tuple[int, int]]) -> int | None:
        """By volume. One hour has a price even with no volume; a longer span has none."""
        if volume := sum(wh for _price, wh in priced):
            return round_half_up(sum(price * wh for price, wh in priced), volume)
        if priced and self.cells[0].position == self.cells[-1].position:
            return round_half_up(sum(price for price, _wh in priced), len(priced))
        return None


@dataclass(frozen=True)
class Hour(Span):
    position: int
    day: date
    #: Within the day, from 1.
    number: int


@dataclass(frozen=True)
class Day(Span):
    day: date
    hours: list[Hour]


@dataclass(frozen=True)
class Breakdown(Span):
    days: list[Day]

    @property
    def hours(self) -> list[Hour]:
        return [hour for day in self.days for hour in day.hours]

    @property
    def costliest(self) -> Hour | None:
        """The earliest of the hours that added most to the bill."""
        return max(self.hours, key=lambda hour: hour.net, default=None)


def break_down(explanation: Explanation, eic: str = "", *, only: date | None = None) -> Breakdown:
    """The site with that code, or all; `only` one day, or all. Sites read by the month are left out."""
    month = explanation.market.month
    by_hour: dict[int, list[SiteHour]] = defaultdict(list)
    for site in explanation.sites:
        if not site.is_spread and eic in ("", site.eic):
            for cell in _cells(explanation, site, month.span(only, only)):
                by_hour[cell.position].append(cell)
    hours = [Hour(*_sums(cells), index, *month.locate(index)) for index, cells in sorted(by_hour.items())]
    grouped = [(day, list(run)) for day, run in groupby(hours, lambda hour: hour.day)]
    days = [Day(*_sums(_cells_of(run)), day, run) for day, run in grouped]
    return Breakdown(*_sums(_cells_of(days)), days)


def _cells_of(spans: Iterable[Span]) -> list[SiteHour]:
    return [cell for span in spans for cell in span.cells]


def _sums(cells: list[SiteHour]) -> tuple[list[SiteHour], int, int, int, int]:
    return (
        cells,
        sum(cell.imported for cell in cells),
        sum(cell.exported for cell in cells),
        sum(cell.import_amount for cell in cells),
        sum(cell.export_amount for cell in cells),
    )


def _cells(explanation: Explanation, site: SiteHours, wanted: slice) -> Iterable[SiteHour]:
    start = site.hours.start
    rows = range(max(wanted.start, start) - start, min(wanted.stop, site.hours.stop) - start)
    ordinary = ordinary_export(explanation, site) if any(site.in_emergency[row] for row in rows) else None
    periods = [(site.month.span(each.first, each.last), each.terms) for each in explanation.contract.periods]
    for row in rows:
        terms = next(terms for span, terms in periods if span.start <= start + row < span.stop)
        parts = [
            Part(key, prices[row], site.amounts[key][row])
            for key, prices in site.prices.items()
            # A line has no price in another zone's hours, nor under terms that lack it.
            if prices[row] or site.amounts[key][row]
        ]
        yield SiteHour(
            eic=site.eic,
            position=start + row,
            terms=terms,
            raw_import=site.raw_import[row],
            raw_export=site.raw_export[row],
            imported=site.imported[row],
            exported=site.exported[row],
            day_ahead=site.day_ahead[row],
            zone=site.zones[row],
            parts=parts,
            import_price=sum(part.price for part in parts),
            import_amount=sum(part.amount for part in parts),
            export_price=site.export_price[row] if terms.export else None,
            export_amount=site.export_amount[row],
            above_limit=site.above_limit[row],
            accuracy=site.accuracy[row],
            forecast=site.forecast[row],
            marks=_marks(site, row, ordinary) if site.exported[row] else {},
        )


def _marks(site: SiteHours, row: int, ordinary: list[int] | None) -> dict[Mark, int | None]:
    marks: dict[Mark, int | None] = {}
    if site.above_limit[row] or site.lost_to_limit[row]:
        marks[Mark.ABOVE_LIMIT] = site.lost_to_limit[row]
    if site.export_price[row] < 0:
        marks[Mark.NEGATIVE_PRICE] = -site.export_amount[row]
    if site.accuracy[row] not in (None, 1):
        marks[Mark.FORECAST_MISS] = site.lost_to_forecast[row]
    if site.in_emergency[row]:
        marks[Mark.EMERGENCY] = ordinary[row] - site.export_amount[row] if ordinary else None
    return marks
