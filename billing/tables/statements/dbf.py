"""A dBase table as rows of text."""

import struct
from collections.abc import Iterator
from itertools import accumulate, pairwise

from django.utils.translation import gettext as _

from billing.tables.grids import Cells
from billing.tables.problems import UnreadableError

_VERSIONS = b"\x03\x04\x30\x31\x83\x8b\xf5"
_BLOCK = 32
_DOS_CODE_PAGES = b"\x26\x65"


def is_dbf(data: bytes) -> bool:
    return len(data) > _BLOCK and data[0] in _VERSIONS


def rows(data: bytes) -> Iterator[Cells]:
    """The fields' names, then the records. A deleted one is an empty row, to keep the numbering."""
    count, start, length = struct.unpack_from("<IHH", data, 4)
    if len(data) < start + count * length:
        raise _damaged()
    names, widths = [], []
    for at in range(_BLOCK, start - _BLOCK + 1, _BLOCK):
        if data[at] == ord("\r"):
            break
        # Binary numbers and memos cannot be read as text, and are left without a name.
        is_text = data[at + 11] in b"CNFDL"
        names.append(data[at : at + 11].partition(b"\0")[0].decode("ascii", "replace") if is_text else "")
        widths.append(data[at + 16])
    edges = list(accumulate(widths, initial=1))
    if edges[-1] != length or data[start + count * length :].strip(b"\x1a\0\r\n "):
        raise _damaged()
    encoding = "cp866" if data[29] in _DOS_CODE_PAGES else "cp1251"
    yield [name for name in names if name]
    for at in range(start, start + count * length, length):
        record = data[at : at + length].replace(b"\0", b" ").decode(encoding, "replace")
        cells = [record[a:b].strip() for name, (a, b) in zip(names, pairwise(edges), strict=True) if name]
        yield [] if record.startswith("*") else cells


def _damaged() -> UnreadableError:
    return UnreadableError(_("The DBF file is cut short or damaged. Download it from the bank again."))
