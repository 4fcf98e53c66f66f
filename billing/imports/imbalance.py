"""Укренерго's hourly imbalance prices, of which each whole month's means are kept as rates."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports import effects
from billing.imports.hourly import DATE, HOUR, Figures
from billing.imports.layouts.timed import START, TIME, WHEN, Timed
from billing.imports.months import describe_gaps
from billing.imports.reports import Report, Upload, first_few
from billing.market.models import RATE_KINDS, TRADE_ZONES
from billing.market.operations import NewRate, store_rates
from billing.tables.columns import Column, Layout, Quantity
from billing.tables.finding import Place, open_grids
from billing.tables.problems import UnreadableError, shown
from offers.hours import MISSING
from offers.pricing import RateKey, RateKind, TradeZone
from offers.units import hryvnias, round_half_up

_KINDS = (RateKind.IMBALANCE_POSITIVE, RateKind.IMBALANCE_NEGATIVE)
_COLUMNS = (
    Column("positive", quantity=Quantity.UAH_PER_MWH),
    Column("negative", quantity=Quantity.UAH_PER_MWH),
)
_WORDS = (
    re.compile(r"позитивн\w+\s+небаланс|positive", re.I),
    re.compile(r"негативн\w+\s+небаланс|negative", re.I),
)
_LAYOUT = Layout((), keys=(DATE, WHEN))
_FIGURES = Figures(_COLUMNS, places=2, most=1_000_000, signed=True)


def read(upload: Upload) -> Callable[[], Report]:
    place = _find(upload)
    zone = _trade_zone(upload, place)
    timed = Timed(upload, upload.table(_LAYOUT, place), dict(enumerate(_COLUMNS)), fills_dates=True)
    if timed.step != 60:
        raise UnreadableError(_("Prices are needed by the hour, and the file has shorter intervals."))
    reading = timed.read(_FIGURES, _("Imbalance prices"), "", {0: Decimal(1), 1: Decimal(1)})
    survey = effects.Survey([str(RATE_KINDS[kind]) for kind in _KINDS], formats.money)
    rates, means, gaps = [], {}, []
    for key in sorted(reading.months.keys):
        month, prices = key[1], reading.months.series(key)
        survey.add(key, prices)
        if (missing := (prices == MISSING).any(axis=0)).any():
            gaps.append(f"{describe_gaps(month, missing)} {_('No mean is stored until the month is whole.')}")
            continue
        for kind, total in zip(_KINDS, prices.sum(axis=1).tolist(), strict=True):
            mean = round_half_up(total, month.hours)
            rates.append(
                NewRate(RateKey(kind, trade_zone=zone), month.first_day, hryvnias(mean), upload.name)
            )
            means[f"{RATE_KINDS[kind]}, {formats.month_name(month)}"] = (
                f"{formats.money(mean)} {_('UAH/MWh')}"
            )
    warnings = [*reading.warnings, *first_few(gaps)]
    if rates:
        warnings.append(
            _(
                "Each rate is the plain mean of the month’s hourly prices, not weighted by volume. "
                "If an offer needs another figure, enter it as a rate."
            )
        )

    def store() -> Report:
        differences, closed = effects.of_rates(rates)
        understood = reading.understood | survey.extent() | means
        return Report(store_rates(rates), warnings, understood, survey.sample, first_few(differences), closed)

    return store


def _find(upload: Upload) -> Place:
    """Unless their headers say otherwise, the date is in the first column and the hour in the second."""
    found = []
    for grid in open_grids(upload.stream, _LAYOUT.most_rows):
        for number, cells in enumerate(grid.top, 1):
            columns = [
                [
                    at
                    for at, text in enumerate(cells)
                    if words.search(text) and not re.search("обсяг|volume", text, re.I)
                ]
                for words in _WORDS
            ]
            if all(columns) and columns[0] != columns[1]:
                found.append((Place(grid, number), columns))
                break
    if not found:
        raise UnreadableError(
            _(
                "No header was found with “позитивний небаланс” and “негативний небаланс” "
                "after the date and the hour."
            )
        )
    number = 1
    if len(found) > 1 and found[0][0].grid.sheet:
        sheets = {str(at): shown(place.grid.sheet) for at, (place, _columns) in enumerate(found, 1)}
        number = int(
            upload.interview.need(upload.interview.choose("sheet", _("Which sheet is to be read?"), sheets))
        )
    place, columns = found[number - 1]
    times = (at for column in (START, HOUR, TIME) if (at := place.position(column)) is not None)
    chosen = {DATE: place.position(DATE) or 0, WHEN: next(times, 1)}
    for column, kind, positions in zip(_COLUMNS, _KINDS, columns, strict=True):
        chosen[column] = positions[0]
        if len(positions) > 1:
            choices = {str(at + 1): shown(place.header[at]) for at in positions}
            answer = upload.interview.choose(
                column.name, _("Which column is “%s”?") % RATE_KINDS[kind], choices
            )
            chosen[column] = int(upload.interview.need(answer)) - 1
    return replace(place, chosen=chosen)


def _trade_zone(upload: Upload, place: Place) -> TradeZone:
    if not re.search("буршт|буос|burshtyn", f"{place.grid.sheet} {place.title} {place.header}", re.I):
        return TradeZone.IPS
    choices = {zone.value: str(label) for zone, label in TRADE_ZONES.items()}
    return TradeZone(
        upload.interview.need(
            upload.interview.choose("trade_zone", _("Which trade zone are the prices for?"), choices)
        )
    )
