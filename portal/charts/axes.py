from collections.abc import Iterable
from decimal import Decimal
from math import ceil, floor
from typing import NamedTuple

_MOST_STEPS = 4


def percent(share: float | Decimal) -> str:
    """Text, so that no language puts a comma into it."""
    return f"{share * 100:.2f}"


class Axis(NamedTuple):
    """Round values from the lowest up, with zero among them."""

    ticks: list[Decimal]

    def depth(self, value: Decimal) -> Decimal:
        """From 0 at the top to 1 at the bottom."""
        return (self.ticks[-1] - value) / (self.ticks[-1] - self.ticks[0])


def axis(values: Iterable[Decimal]) -> Axis:
    known = [Decimal(0), *values]
    low, high = min(known), max(known)
    if low == high:
        high = Decimal(1)
    least = (high - low) / _MOST_STEPS
    steps = (Decimal(digit).scaleb(least.adjusted()) for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step >= least)
    return Axis([step * count for count in range(floor(low / step), ceil(high / step) + 1)])
