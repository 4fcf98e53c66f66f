"""Bars and lines over a row of equal slots, such as hours, days or months."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from billing.core import formats
from portal.charts.axes import Axis, axis, percent

#: As many labels as fit under a chart on a phone.
_MOST_LABELS = 8
_BAR_WIDTH = 0.7


class Slot(NamedTuple):
    #: A few characters, for the axis.
    label: str
    #: The slot's full name.
    name: str
    href: str = ""
    #: Gets a dot above it.
    is_marked: bool = False


class Series(NamedTuple):
    name: str
    #: One for each slot. `None` is a gap.
    values: Sequence[Decimal | None]


def bars(
    title: str, slots: Sequence[Slot], up: Series, down: Series | None = None, *, marked: str = ""
) -> SafeString:
    """`up` stands on the axis and `down` hangs under it. No value is negative. The title has the unit.

    `marked` tells in the legend what a dot means.
    """
    signed = [(up, 1), (down, -1)] if down else [(up, 1)]
    scale = axis(sign * value for series, sign in signed for value in series.values if value)
    zero = scale.depth(Decimal(0))
    shapes = [
        [
            {
                "x": percent((position + (1 - _BAR_WIDTH) / 2) / len(slots)),
                "y": percent(min(zero, scale.depth(sign * value))),
                "height": percent(abs(zero - scale.depth(sign * value))),
            }
            for position, value in enumerate(series.values)
            if value
        ]
        for series, sign in signed
    ]
    drawn = {
        "marked": any(slot.is_marked for slot in slots) and marked,
        "bars": shapes,
        "bar_width": percent(_BAR_WIDTH / len(slots)),
    }
    return _render(title, slots, [series for series, _sign in signed], scale, drawn)


def lines(title: str, slots: Sequence[Slot], first: Series, second: Series | None = None) -> SafeString:
    """Stepped lines, since a price holds for its whole slot. The second is dashed."""
    shown = [first, second] if second else [first]
    scale = axis(value for series in shown for value in series.values if value)
    return _render(title, slots, shown, scale, {"paths": [_steps(series, scale) for series in shown]})


def _steps(series: Series, scale: Axis) -> str:
    count, moves = len(series.values), []
    for position, value in enumerate(series.values):
        if value is not None:
            joined = position and series.values[position - 1] is not None
            start = f"{'L' if joined else 'M'}{percent(position / count)} {percent(scale.depth(value))}"
            moves.append(f"{start}H{percent((position + 1) / count)}")
    return "".join(moves)


def _render(
    title: str, slots: Sequence[Slot], shown: list[Series], scale: Axis, drawn: dict[str, Any]
) -> SafeString:
    count = len(slots)
    every = -(-count // _MOST_LABELS)
    ticks = [
        {
            "y": percent(scale.depth(tick)),
            "label": formats.number(abs(tick) if "bars" in drawn else tick),
            "is_zero": not tick,
        }
        for tick in scale.ticks
    ]
    columns = [
        {
            "slot": slot,
            "x": percent(position / count),
            "middle": percent((position + 0.5) / count),
            "is_labelled": position % every == 0,
            "text": _text(slot, [(series.name, series.values[position]) for series in shown]),
        }
        for position, slot in enumerate(slots)
    ]
    context = {
        "title": title,
        "series": shown,
        "ticks": ticks,
        "has_long_ticks": any(len(formats.number(abs(tick))) > 5 for tick in scale.ticks),
        "columns": columns,
        "width": percent(1 / count),
    }
    return render_to_string("charts/plot.html", context | drawn)


def _text(slot: Slot, values: list[tuple[str, Decimal | None]]) -> str:
    figures = [f"{name} {formats.number(value)}" for name, value in values if value is not None]
    return " · ".join([slot.name, *figures])
