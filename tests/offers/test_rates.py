from datetime import date
from decimal import Decimal

import pytest

from offers.pricing import RateBook, RateKey, RateKind
from offers.pricing.results import MissingFigureError


def march(day):
    return date(2026, 3, day)


def test_runs_break_where_the_value_changes_and_nowhere_else():
    key = RateKey(RateKind.TRANSMISSION)
    dated = {date(2026, 1, 1): 7, march(10): 7, march(20): 8, march(31): 7, date(2026, 4, 1): 9}
    book = RateBook((key, day, Decimal(value)) for day, value in dated.items())
    assert book.runs(key, march(2), march(31)) == [
        (march(2), march(19), 7),
        (march(20), march(30), 8),
        (march(31), march(31), 7),
    ]


def test_a_run_of_a_monthly_rate_stops_at_a_month_that_has_none():
    key = RateKey(RateKind.PURCHASE_B)
    with pytest.raises(MissingFigureError) as raised:
        RateBook([(key, march(1), Decimal(6000))]).runs(key, march(20), date(2026, 4, 10))
    assert raised.value.cause.day == date(2026, 4, 1)
