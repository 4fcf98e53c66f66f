import os
import tempfile
import weakref
from array import array
from functools import cached_property
from typing import IO, Generic, TypeVar

K = TypeVar("K")


class Shelf(Generic[K]):
    """Arrays by key, each at hand or put away in a temporary file, so that memory need not grow with them."""

    def __init__(self, typecode: str) -> None:
        self._typecode = typecode
        self.at_hand: dict[K, array[int]] = {}
        #: The offset and length of each array that is put away.
        self._places: dict[K, tuple[int, int]] = {}

    def __len__(self) -> int:
        return len(self._places) + len(self.at_hand)

    def __contains__(self, key: K) -> bool:
        return key in self._places or key in self.at_hand

    @property
    def keys(self) -> list[K]:
        return [*self._places, *self.at_hand]

    def put_away(self) -> None:
        """All that is at hand."""
        for key, values in self.at_hand.items():
            self._places[key] = self._file.seek(0, os.SEEK_END), len(values)
            values.tofile(self._file)
        self.at_hand.clear()

    def read(self, key: K) -> "array[int]":
        """The array, which stays where it is."""
        if key in self.at_hand:
            return self.at_hand[key]
        offset, length = self._places[key]
        self._file.seek(offset)
        values = array(self._typecode)
        values.fromfile(self._file, length)
        return values

    def take(self, key: K) -> "array[int]":
        """The array, which is then at hand."""
        values = self.at_hand[key] = self.read(key)
        self._places.pop(key, None)
        return values

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file
