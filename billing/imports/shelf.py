import os
import tempfile
import weakref
from array import array
from functools import cached_property
from typing import IO, Generic, TypeVar

K = TypeVar("K")


class Shelf(Generic[K]):
    """Arrays of whole numbers kept in a temporary file, so that memory does not grow with an import."""

    def __init__(self) -> None:
        #: Each array's offset and length.
        self.places: dict[K, tuple[int, int]] = {}

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def put(self, key: K, values: "array[int]") -> None:
        self.places[key] = self._file.seek(0, os.SEEK_END), len(values)
        values.tofile(self._file)

    def read(self, key: K) -> "array[int]":
        offset, length = self.places[key]
        self._file.seek(offset)
        values = array("i")
        values.fromfile(self._file, length)
        return values

    def take(self, key: K) -> "array[int]":
        values = self.read(key)
        del self.places[key]
        return values
