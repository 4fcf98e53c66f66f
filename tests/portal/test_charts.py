import re
from decimal import Decimal

import pytest

from portal import charts
from portal.charts.axes import axis


@pytest.mark.parametrize(
    ("values", "ticks"),
    [
        ([], "0 0.5 1"),
        (["7.8"], "0 2 4 6 8"),
        (["130", "-20"], "-50 0 50 100 150"),
        (["-0.3"], "-0.3 -0.2 -0.1 0"),
    ],
)
def test_an_axis_has_round_ticks_that_span_the_values_and_zero(values, ticks):
    assert axis(map(Decimal, values)).ticks == list(map(Decimal, ticks.split()))


def test_a_bar_links_to_its_page_and_names_its_values_safely():
    slots = [charts.Slot("1", "<first>", "/1/"), charts.Slot("2", "second")]
    drawn = charts.bars("kWh", slots, charts.Series("in", [Decimal("1.5"), None]))
    assert '<a href="/1/" aria-label="&lt;first&gt; · in 1,5">' in drawn
    assert "style=" not in drawn


def test_a_line_breaks_at_a_gap_and_not_at_zero():
    values = [Decimal(4), Decimal(0), None, Decimal(2)]
    drawn = charts.lines("price", [charts.Slot("", "")] * 4, charts.Series("in", values))
    assert 'd="M0.00 0.00H25.00L25.00 100.00H50.00M75.00 50.00H100.00"' in drawn


def test_a_heat_map_escapes_its_words_and_dots_a_marked_hour():
    row = charts.Row("1", "", [charts.Cell(0, 1, "<b>", is_marked=True)])
    drawn = charts.heat_map("", [row], positive="pay", negative="earn", marked="look")
    assert '<title>&lt;b&gt;</title></rect><circle class="chart-dot" cx="2.08%"' in drawn


def test_the_repeated_hour_shares_its_column_in_a_heat_map():
    row = charts.Row("26", "", [charts.Cell(3, 10, ""), charts.Cell(3, -1, ""), charts.Cell(4, 0, "")])
    drawn = charts.heat_map("", [row], positive="pay", negative="earn", marked="")
    assert re.findall(r'<rect class="([^"]+)" x="(\S+)%" width="(\S+)%"', drawn) == [
        ("chart-series-1 chart-shade-5", "12.50", "2.08"),
        ("chart-series-2 chart-shade-5", "14.58", "2.08"),
        ("chart-blank", "16.67", "4.17"),
    ]
