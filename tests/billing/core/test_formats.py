from datetime import date
from decimal import Decimal

from billing.core import formats
from offers.hours import Month


def shown():
    texts = [
        formats.money(-123_456_789),
        formats.kwh(1500),
        formats.number(Decimal("8.00000"), least=2),
        formats.number(Decimal("100.0")),
        formats.day(date(2026, 4, 5)),
        formats.month_name(Month(2026, 3)),
    ]
    return [text.replace("\xa0", "_") for text in texts]


def test_ukrainian_formats():
    assert shown() == ["−1_234_567,89", "1,500", "8,00", "100", "05.04.2026", "березень 2026"]


def test_english_formats(english):
    assert shown() == ["−1,234,567.89", "1.500", "8.00", "100", "5_Apr_2026", "March 2026"]
