"""Reads many cells such as `6.225` at once, in whole units. Any other is left to `numbers`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from billing.tables.numbers import Numbers
from offers.hours import MISSING

#: Stands for a cell that is not plain. No plain one is negative.
UNREAD = -1
_LONGEST = 15


def plain_numbers(cells: Sequence[str], numbers: Numbers, *, places: int, most: int) -> NDArray[np.int64]:
    """Each cell in units of the decimal place `places`; `MISSING` if it is empty or `NA`; or else `UNREAD`.

    A plain cell has only digits and the file's decimal mark, and is a whole number of units up to `most`.
    """
    # A longer cell is cut to one character too many.
    texts = np.array(cells, dtype=f"U{_LONGEST + 1}")
    lengths = np.strings.str_len(texts)
    characters = texts.view(np.uint32).reshape(len(cells), -1)[:, : lengths.max()].T.copy()
    is_mark = np.zeros(characters.shape, dtype=np.bool_)
    for mark in ".,":
        if (found := characters == ord(mark)).any() and numbers.is_decimal_mark(mark):
            is_mark |= found
    digits = characters - ord("0")
    is_digit = digits < 10

    values, decimals = np.zeros((2, len(cells)), dtype=np.int64)
    is_after_mark = np.zeros(len(cells), dtype=np.bool_)
    for at in range(len(characters)):
        values = np.where(is_digit[at], values * 10 + digits[at], values)
        decimals += is_digit[at] & is_after_mark
        is_after_mark |= is_mark[at]
    count = is_digit.sum(axis=0)
    is_plain = (count > 0) & (count + is_after_mark == lengths) & (lengths <= _LONGEST)

    values, finer = np.divmod(values, 10 ** np.maximum(decimals - places, 0))
    scale = 10 ** np.maximum(places - decimals, 0)
    values = np.where(is_plain & (finer == 0) & (values <= most // scale), values * scale, UNREAD)
    return np.where((lengths == 0) | (texts == "NA"), MISSING, values)
