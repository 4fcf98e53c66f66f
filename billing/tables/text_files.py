"""Delimited text in the encodings that Ukrainian offices save."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import IO, Any

from django.utils.translation import gettext as _

from billing.tables.grids import TOP_ROWS, Cells, Grid
from billing.tables.problems import UnreadableError

DELIMITERS = ",;\t|"

_CHUNK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF8_CYRILLIC_WORD = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}")
# What the letters of DOS and KOI8 code pages turn into when read as Windows-1251.
_OTHER_CODE_PAGE = re.compile(r"[ЂЃЉЊЌЋЏЎЈЅђѓљњќћџўјѕ¤¬]|\b[а-я][А-Я]{5}")


class _BadByteError(Exception):
    def __init__(self, line: int, has_utf8_words: bool) -> None:
        self.line = line
        self.has_utf8_words = has_utf8_words


class _Cursor(io.RawIOBase):
    """Reads a shared stream from a position of its own, and leaves it open."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._stream.seek(self._position)
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def grids(stream: IO[bytes]) -> list[Grid]:
    """The file as each delimiter would split it. Only the header tells which is right."""
    encoding, height = encoding_and_height(stream)

    def lines() -> IO[str]:
        return io.TextIOWrapper(io.BufferedReader(_Cursor(stream), 1 << 16), encoding, newline="")

    def rows(delimiter: str, skipped: int) -> Iterator[Cells]:
        text = lines()
        deque(islice(csv.reader(text, delimiter=delimiter, skipinitialspace=True), skipped), maxlen=0)
        # A title may use quotes as it likes. In the data, an open quote would swallow the rows after it.
        return csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)

    def top(delimiter: str) -> Iterator[Cells]:
        with suppress(csv.Error):
            yield from islice(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), TOP_ROWS)

    return [Grid(partial(rows, each), list(top(each)), height, delimiter=each) for each in DELIMITERS]


def encoding_and_height(stream: IO[bytes]) -> tuple[str, int]:
    """The codec that reads the whole file, and its number of lines. Raises `UnreadableError`."""
    stream.seek(0)
    start = stream.read(4096)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) // 8:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return marked or "utf-8", _count_lines(stream, marked or "utf-8")
    except _BadByteError as error:
        if marked or error.has_utf8_words:
            cause = _("Line %d is damaged, or is in another encoding than the rest. Save the file as UTF-8.")
            raise UnreadableError(cause % error.line) from error
    try:
        return "cp1251", _count_lines(stream, "cp1251")
    except _BadByteError as error:
        raise _unknown_encoding() from error


def _count_lines(stream: IO[bytes], encoding: str) -> int:
    """Decodes the whole file, so that a bad byte near its end is met before any row is read."""
    decoder = codecs.getincrementaldecoder(encoding)()
    count = 1
    has_utf8_words = False
    stream.seek(0)
    while chunk := stream.read(_CHUNK):
        if not (has_utf8_words or chunk.isascii()):
            has_utf8_words = _UTF8_CYRILLIC_WORD.search(chunk) is not None
        try:
            text = decoder.decode(chunk, final=len(chunk) < _CHUNK)
        except UnicodeDecodeError as error:
            raise _BadByteError(count + chunk.count(b"\n", 0, error.start), has_utf8_words) from error
        breaks = text.count("\n") or text.count("\r")
        is_binary = "\0" in text or (not breaks and len(chunk) == _CHUNK)
        if is_binary or (
            encoding == "cp1251" and (has_utf8_words or _OTHER_CODE_PAGE.search(text, 0, 1 << 16))
        ):
            raise _unknown_encoding()
        count += breaks
    return count


def _unknown_encoding() -> UnreadableError:
    return UnreadableError(
        _("This is not an xlsx or xls workbook, nor text in UTF-8, UTF-16 or Windows-1251. Save it as one.")
    )
