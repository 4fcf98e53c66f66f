"""Whole units and the one rounding rule.

Money is kept in kopecks, energy in Wh, power in W and market prices in kopecks per MWh.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

WH_PER_MWH = 1_000_000
#: Kopecks per MWh in one hryvnia per kWh.
PER_KWH = 100_000


def round_half_up(numerator: int, denominator: int) -> int:
    """The nearest whole number to a quotient with a positive denominator; halves go away from zero."""
    if numerator >= 0:
        return (numerator + denominator // 2) // denominator
    return -((denominator // 2 - numerator) // denominator)


def round_each(numerators: Iterable[int], denominator: int) -> list[int]:
    """`round_half_up` of each, in half the time."""
    half = denominator // 2
    return [
        (each + half) // denominator if each >= 0 else -((half - each) // denominator) for each in numerators
    ]


def rounded(value: Fraction) -> int:
    return round_half_up(value.numerator, value.denominator)


def hryvnias(kopecks: int) -> Decimal:
    return Decimal(kopecks).scaleb(-2)


def kilo(units: int) -> Decimal:
    """Wh as kWh, or W as kW."""
    return Decimal(units).scaleb(-3)


def price_per_kwh(kopecks_per_mwh: int) -> Decimal:
    return Decimal(kopecks_per_mwh).scaleb(-5)


def average_price(kopecks: int, wh: int) -> Decimal | None:
    """Hryvnias per kWh with five decimals, or `None` where there is no volume."""
    return price_per_kwh(round_half_up(kopecks * WH_PER_MWH, wh)) if wh else None


def line_price(kopecks: int, wh: int, flat_price: int | None) -> Decimal | None:
    """The line's one price, or else its average, which a rounded sum would make 2.15999 for 2.16."""
    return price_per_kwh(flat_price) if wh and flat_price is not None else average_price(kopecks, wh)


def whole(value: Decimal, places: int) -> int:
    """`value` in units of its last allowed decimal: hryvnias with 2 give kopecks, kWh with 3 give Wh."""
    top, bottom = value.as_integer_ratio()
    units, rest = divmod(top * 10**places, bottom)
    if rest:
        raise ValueError(f"{value} has more than {places} decimals")
    return units
