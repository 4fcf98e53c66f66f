from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.tables.numbers import Numbers
from billing.tables.plain_numbers import UNREAD, plain_numbers
from offers.hours import MISSING

MOST = 2_000_000_000


def numbers_like(example):
    return Numbers(lambda: iter([example]))


@pytest.mark.parametrize(
    ("cell", "units"),
    [
        ("6,225", 6225),
        ("0", 0),
        ("007,5", 7500),
        ("1,2340", 1234),
        ("2000000", MOST),
        ("", MISSING),
        ("NA", MISSING),
        *((cell, UNREAD) for cell in ("1,2345", "2000000,001", "-1", "1 000", "1.000", "1,2,3", ",", "²")),
        ("0" * 16 + "1", UNREAD),
    ],
)
def test_only_a_plain_cell_is_read(cell, units):
    assert plain_numbers([cell], numbers_like("1.000,5"), places=3, most=MOST).tolist() == [units]


def test_a_mark_that_the_file_leaves_in_doubt_is_not_read():
    assert plain_numbers(["1,234", "2"], numbers_like("1,234"), places=3, most=MOST).tolist() == [
        UNREAD,
        2000,
    ]


@given(
    st.lists(
        st.text("0123456789.,- e", max_size=18) | st.from_regex(r"\A[0-9]{1,9}\.[0-9]{0,6}\Z"), min_size=1
    ),
    st.integers(0, 8),
)
def test_what_is_read_is_what_the_careful_reader_gives(cells, places):
    numbers = numbers_like("1,000.5")
    for cell, units in zip(
        cells, plain_numbers(cells, numbers, places=places, most=MOST).tolist(), strict=True
    ):
        if units not in (UNREAD, MISSING):
            assert Decimal(units).scaleb(-places) == numbers(cell)
