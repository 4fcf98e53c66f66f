"""A map of days by hours."""

from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from portal.charts.axes import percent

_HOURS, _SHADES, _ROW_PIXELS = 24, 5, 14


class Cell(NamedTuple):
    #: The wall clock at the hour's start. Two cells with one clock share its column.
    clock: int
    value: int
    text: str
    is_marked: bool = False


class Row(NamedTuple):
    label: str
    #: The row in words, for those who do not see it.
    text: str
    cells: Sequence[Cell]
    href: str = ""


def heat_map(title: str, rows: Sequence[Row], *, positive: str, negative: str, marked: str) -> SafeString:
    """Values above and below zero get a colour each, deeper as they grow. The words are for the legend."""
    cells = [cell for row in rows for cell in row.cells]
    values = [cell.value for cell in cells]
    highest, lowest = max(values, default=0), min(values, default=0)
    context = {
        "title": title,
        "height": str(len(rows) * _ROW_PIXELS),
        "clock": [(percent(hour / _HOURS), f"{hour:02}") for hour in range(0, _HOURS, 3)],
        "rows": [
            (row, str(position * _ROW_PIXELS), SafeString("".join(_shapes(row, highest, lowest))))
            for position, row in enumerate(rows)
        ],
        "positive": highest > 0 and positive,
        "negative": lowest < 0 and negative,
        "marked": any(cell.is_marked for cell in cells) and marked,
    }
    return render_to_string("charts/heat_map.html", context)


def _shapes(row: Row, highest: int, lowest: int) -> Iterator[str]:
    """Written here, since a template takes several times as long over a month's cells."""
    sharing = Counter(cell.clock for cell in row.cells)
    placed: Counter[int] = Counter()
    for cell in row.cells:
        width = 1 / _HOURS / sharing[cell.clock]
        left = cell.clock / _HOURS + placed[cell.clock] * width
        placed[cell.clock] += 1
        side, peak = ("1", highest) if cell.value > 0 else ("2", lowest)
        shade = cell.value and -(-cell.value * _SHADES // peak)
        classes = f"chart-series-{side} chart-shade-{shade}" if shade else "chart-blank"
        yield (
            f'<rect class="{classes}" x="{percent(left)}%" width="{percent(width)}%" height="{_ROW_PIXELS}">'
            f"<title>{escape(cell.text)}</title></rect>"
        )
        if cell.is_marked:
            yield f'<circle class="chart-dot" cx="{percent(left + width / 2)}%" cy="7" r="1.75"/>'
