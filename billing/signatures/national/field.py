"""Arithmetic in GF(2^m).

An element is kept spread: each bit has a slot of nine. An ordinary product of integers then carries nothing
from slot to slot, and the lowest bits of its slots are the product of the polynomials.
"""

_SLOT = 9


def spread(value: int) -> int:
    return int(("0" * (_SLOT - 1)).join(f"{value:b}"), 2)


def gathered(element: int) -> int:
    return int(f"{element:b}"[::_SLOT], 2)


class Field:
    """The field modulo x^degree + x^k + … + 1, for each k in `terms`."""

    def __init__(self, degree: int, terms: tuple[int, ...]) -> None:
        self.degree, self.terms = degree, terms
        self._width = degree * _SLOT
        self._shifts = [term * _SLOT for term in terms]
        self._element_bits = spread(2**degree - 1)
        self._product_bits = spread(4**degree - 1)
        self._modulus = spread(2**degree + sum(2**term for term in terms) + 1)

    def times(self, left: int, right: int) -> int:
        product = left * right & self._product_bits
        while excess := product >> self._width:
            product = product & self._element_bits ^ excess
            for shift in self._shifts:
                product ^= excess << shift
        return product

    def inverse(self, element: int) -> int:
        if not element:
            raise ValueError("Zero has no inverse.")
        other, result, other_result = self._modulus, 1, 0
        while element != 1:
            shift = element.bit_length() - other.bit_length()
            if shift < 0:
                element, other, result, other_result, shift = other, element, other_result, result, -shift
            element ^= other << shift
            result ^= other_result << shift
        return result

    def trace(self, element: int) -> int:
        total = element
        for _ in range(self.degree - 1):
            total = self.times(total, total) ^ element
        return total

    def half_trace(self, element: int) -> int:
        total = element
        for _ in range(self.degree // 2):
            square = self.times(total, total)
            total = self.times(square, square) ^ element
        return total
