"""Charts drawn on the server as SVG. They know nothing of contracts: callers give values and words.

Each function returns markup for a page that links `css/charts.css`. Positions are percentages, so a chart
takes any width while its text keeps its size. Floats only place marks, and are never shown.
"""

from portal.charts.heat import Cell, Row, heat_map
from portal.charts.plots import Series, Slot, bars, lines

__all__ = ["Cell", "Row", "Series", "Slot", "bars", "heat_map", "lines"]
