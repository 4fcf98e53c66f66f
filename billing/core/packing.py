"""A month of hourly whole numbers as bytes.

Format 1, little-endian: the format number (1 byte), the number of channels (1 byte), the number of
hours (2 bytes), then each channel in turn as signed 32-bit integers. -2147483648 is an hour with no value.
"""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from offers.hours import MISSING, Hourly

FORMAT = 1
#: The largest value that an hour can hold: over 2 GWh, or 21 million hryvnias per MWh.
LARGEST = 2**31 - 1

_HEADER = struct.Struct("<BBH")


class UnknownPackingError(ValueError):
    """The bytes were written by a later release, or are damaged."""


def pack(*channels: Hourly) -> bytes:
    values = np.stack(channels)
    if values.min() < MISSING or values.max() > LARGEST:
        raise OverflowError("an hourly value does not fit in 32 bits")
    return _HEADER.pack(FORMAT, *values.shape) + values.astype("<i4").tobytes()


def unpack(packed: bytes | memoryview) -> Hourly:
    """An array with one row per channel."""
    return view(packed).astype(np.int64)


def view(packed: bytes | memoryview) -> NDArray[Any]:
    """As `unpack`, with no copy: read-only, and in 32 bits, which a sum or a product can overflow."""
    version, channels, hours = _HEADER.unpack_from(packed)
    if version != FORMAT or len(packed) != _HEADER.size + 4 * channels * hours:
        raise UnknownPackingError(f"cannot read {len(packed)} bytes of hourly data in format {version}")
    return np.frombuffer(packed, dtype="<i4", offset=_HEADER.size).reshape(channels, hours)
