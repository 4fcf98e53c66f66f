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
from offers.units import round_each, round_half_up, rounded

#: `int64`, or Python integers where those are needed.
Integers = NDArray[Any]

#: Half of what `int64` holds, so two numbers under it can be added.
_ROOM = 2**62


def peak(values: Integers) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def fitted(values: Integers, bound: int) -> Integers:
    """The same numbers, in a type that can hold results up to `bound`."""
    return values if bound < _ROOM else values.astype(object)


def row_sums(rows: Integers) -> list[int]:
    return rows.sum(axis=1).tolist()


def row_products(rows: Integers, weights: Integers) -> list[int]:
    """`rows @ weights`. For integers `einsum` is the quicker way to it."""
    return np.einsum("ij,j->i", rows, weights).tolist()


@dataclass(frozen=True, slots=True, eq=False)
class Ratios:
    """One exact fraction per hour, over a common positive denominator."""

    numerators: Integers
    denominator: int
    #: No numerator is further from zero than this.
    bound: int

    @classmethod
    def of(cls, numerators: Integers, denominator: int = 1) -> Self:
        """In the lowest terms and the smallest type, which keeps later products small."""
        if denominator > 1:
            common = gcd(int(np.gcd.reduce(numerators)), denominator)
            if common > 1:
                numerators, denominator = fitted(numerators, common) // common, denominator // common
        bound = peak(numerators)
        return cls(
            numerators.astype(np.int64, copy=False) if bound < _ROOM else numerators, denominator, bound
        )

    @classmethod
    def constant(cls, value: Fraction | int, hours: Mask) -> Self:
        """`value` in `hours`, and zero in the others."""
        bound = abs(value.numerator)
        return cls(fitted(hours.astype(np.int64), bound) * value.numerator, value.denominator, bound)

    def __getitem__(self, hour: int) -> Fraction:
        return Fraction(int(self.numerators[hour]), self.denominator)

    def __add__(self, other: "Ratios") -> "Ratios":
        if not (self.bound and other.bound):
            return self if self.bound else other
        mine, theirs, denominator = self.aligned(other)
        return Ratios.of(mine + theirs, denominator)

    def __mul__(self, other: "Ratios | Fraction") -> "Ratios":
        if isinstance(other, Fraction):
            if other == 1:
                return self
            product = self._times(other.numerator)
        else:
            product = fitted(self.numerators, self.bound * other.bound) * other.numerators
        return Ratios.of(product, self.denominator * other.denominator)

    def at_most(self, other: "Ratios") -> "Ratios":
        mine, theirs, denominator = self.aligned(other)
        return Ratios.of(np.minimum(mine, theirs), denominator)

    def at_least(self, other: "Ratios") -> "Ratios":
        mine, theirs, denominator = self.aligned(other)
        return Ratios.of(np.maximum(mine, theirs), denominator)

    def only(self, hours: Mask) -> "Ratios":
        """Zero outside `hours`."""
        numerators = np.where(hours, self.numerators, 0)
        return Ratios(numerators, self.denominator, peak(numerators))

    def aligned(self, other: "Ratios") -> tuple[Integers, Integers, int]:
        """Both sets of numerators, with room for their sum, and the denominator that they now share."""
        denominator = lcm(self.denominator, other.denominator)
        return (
            self._times(denominator // self.denominator),
            other._times(denominator // other.denominator),
            denominator,
        )

    def flat(self, hours: int) -> int | None:
        """For a price of so many `hours`: its rounded value, if the numerator is `bound` in them all."""
        if np.count_nonzero(self.numerators == self.bound) != hours:
            return None
        return round_half_up(self.bound, self.denominator)

    def values_of(self, volumes: Integers, hours: slice, most: int) -> list[int]:
        """Each row's sum of volume × numerator over `hours`. No row's volumes add up to more than `most`."""
        return row_products(fitted(volumes, most * self.bound), self.numerators[hours])

    def _times(self, factor: int) -> Integers:
        return (
            self.numerators
            if factor == 1
            else fitted(self.numerators, max(self.bound, 1) * abs(factor)) * factor
        )


def rounded_sums(values: Integers, denominator: int) -> list[int]:
    """Each row's sum ÷ `denominator`, half-up. The caller has `fitted` the values for their sum."""
    return round_each(row_sums(values), denominator)


def rounded_weighted_sums(values: Integers, top: Integers, bottom: Integers, denominator: int) -> list[int]:
    """Each row's sum of values × top ÷ bottom, ÷ `denominator`, half-up. 0 ≤ top ≤ bottom < 2³¹, bottom > 0.

    Adding hundreds of fractions with unlike denominators is slow. Their whole parts are added instead, and
    what is left, under 1 an hour, is added exactly only in a row where it could change the rounding.
    """
    if peak(values) * peak(top) < _ROOM:
        wholes = values * top
        wholes //= bottom
    else:
        quotients = values // bottom
        wholes = quotients * top + (values - quotients * bottom) * top // bottom
    sums = []
    for row, floor in enumerate(row_sums(wholes)):
        result = round_half_up(floor, denominator)
        if result != round_half_up(floor + values.shape[1], denominator):
            remainders = values[row] % bottom[row] * top[row] % bottom[row]
            rest = sum(map(Fraction, remainders.tolist(), bottom[row].tolist()), Fraction(0))
            result = rounded((floor + rest) / denominator)
        sums.append(result)
    return sums
