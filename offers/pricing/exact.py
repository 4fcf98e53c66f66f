"""Exact arithmetic on NumPy integers.

Each operation first bounds its result. Where 64 bits may be too few it works in Python's own integers,
which is slower and never wraps round.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from offers.hours import Mask
from offers.units import round_half_up, rounded

#: `int64`, or Python integers where those are needed.
Integers = NDArray[Any]

_ROOM = 2**62


def peak(values: Integers) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def fitted(values: Integers, bound: int) -> Integers:
    """The same numbers, in a type that can hold results up to `bound`."""
    return values if bound < _ROOM else values.astype(object)


def _scaled(values: Integers, factor: int) -> Integers:
    return values if factor == 1 else fitted(values, max(peak(values), 1) * abs(factor)) * factor


@dataclass(frozen=True, slots=True)
class Ratios:
    """One exact fraction per hour, over a common positive denominator."""

    numerators: Integers
    denominator: int = 1

    @classmethod
    def constant(cls, value: Fraction | int, hours: int) -> Self:
        return cls(_scaled(np.ones(hours, dtype=np.int64), value.numerator), value.denominator)

    def __getitem__(self, hour: int) -> Fraction:
        return Fraction(int(self.numerators[hour]), self.denominator)

    def __add__(self, other: "Ratios") -> "Ratios":
        mine, theirs, denominator = self.aligned(other)
        return _reduced(fitted(mine, peak(mine) + peak(theirs)) + theirs, denominator)

    def __mul__(self, other: "Ratios | Fraction") -> "Ratios":
        if isinstance(other, Fraction):
            product = _scaled(self.numerators, other.numerator)
        else:
            product = (
                fitted(self.numerators, peak(self.numerators) * peak(other.numerators)) * other.numerators
            )
        return _reduced(product, self.denominator * other.denominator)

    def at_most(self, other: "Ratios") -> "Ratios":
        mine, theirs, denominator = self.aligned(other)
        return _reduced(np.minimum(mine, theirs), denominator)

    def at_least(self, other: "Ratios") -> "Ratios":
        mine, theirs, denominator = self.aligned(other)
        return _reduced(np.maximum(mine, theirs), denominator)

    def only(self, hours: Mask) -> "Ratios":
        """Zero outside `hours`."""
        return Ratios(np.where(hours, self.numerators, 0), self.denominator)

    def aligned(self, other: "Ratios") -> tuple[Integers, Integers, int]:
        """Both sets of numerators, and the denominator that they now share."""
        denominator = lcm(self.denominator, other.denominator)
        return (
            _scaled(self.numerators, denominator // self.denominator),
            _scaled(other.numerators, denominator // other.denominator),
            denominator,
        )


def _reduced(numerators: Integers, denominator: int) -> Ratios:
    if denominator > 1 and (content := int(np.gcd.reduce(numerators))) == 0:
        denominator = 1
    elif denominator > 1:
        common = gcd(content, denominator)
        numerators, denominator = numerators // common, denominator // common
    if numerators.dtype == object and peak(numerators) < _ROOM:
        numerators = numerators.astype(np.int64)
    return Ratios(numerators, denominator)


def rounded_sums(values: Integers, denominator: int) -> list[int]:
    """Each row's sum ÷ `denominator`, half-up. The caller has `fitted` the values for their sum."""
    return [round_half_up(total, denominator) for total in values.sum(axis=1).tolist()]


def rounded_weighted_sums(values: Integers, top: Integers, bottom: Integers, denominator: int) -> list[int]:
    """Each row's sum of values × top ÷ bottom, ÷ `denominator`, half-up. 0 ≤ top ≤ bottom < 2³¹, bottom > 0.

    Adding hundreds of fractions with unlike denominators is slow. Their whole parts are added instead, and
    what is left, under 1 an hour, is added exactly only in a row where it could change the rounding.
    """
    quotients = values // bottom
    carried = (values - quotients * bottom) * top
    carried_quotients = carried // bottom
    floors = (quotients * top + carried_quotients).sum(axis=1).tolist()
    sums = []
    for row, floor in enumerate(floors):
        result = round_half_up(floor, denominator)
        if result != round_half_up(floor + values.shape[1], denominator):
            remainders = carried[row] - carried_quotients[row] * bottom[row]
            rest = sum(map(Fraction, remainders.tolist(), bottom[row].tolist()), Fraction(0))
            result = rounded((floor + rest) / denominator)
        sums.append(result)
    return sums
