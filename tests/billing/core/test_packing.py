import numpy as np
import pytest

from billing.core import packing
from offers.hours import MISSING


def test_format_1_is_these_bytes():
    channels = [[1, MISSING], [0, 2**31 - 1]]
    packed = bytes.fromhex("01 02 0200  01000000 00000080  00000000 ffffff7f")

    assert packing.pack(*np.array(channels)) == packed
    assert packing.unpack(packed).tolist() == channels


def test_a_value_that_does_not_fit_is_refused():
    with pytest.raises(OverflowError):
        packing.pack(np.array([2**31]))


@pytest.mark.parametrize("packed", ["02 01 0100 01000000", "01 01 0200 01000000"])
def test_an_unknown_format_or_a_short_row_is_refused(packed):
    with pytest.raises(packing.UnknownPackingError):
        packing.unpack(bytes.fromhex(packed))
