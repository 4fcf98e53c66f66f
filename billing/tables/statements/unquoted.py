"""Приват24 quotes nothing, though its last column, the purpose, may hold `;` and `"`."""

import io
import re

from billing.tables.grids import TOP_ROWS, Cells
from billing.tables.statements.tabular import AMOUNT, PURPOSE
from billing.tables.text_files import encoding_and_height

# A cell is quoted only if all of it is, as after a spreadsheet has saved the file again.
_CELL = re.compile(r'(?:"((?:[^"]|"")*)"|([^;]*));')


def rows(data: bytes) -> list[Cells] | None:
    """`None` unless the header is of that layout. A purpose comes as several cells if it has a `;`."""
    encoding, _height = encoding_and_height(io.BytesIO(data))
    lines = re.split(r"\r\n|\n|\r", data.decode(encoding))
    for line in lines[:TOP_ROWS]:
        header = _cells(line.rstrip("; "))
        if PURPOSE.is_headed(header[-1]) and any(map(AMOUNT.is_headed, header)):
            return [_cells(line) for line in lines]
    return None


def _cells(line: str) -> Cells:
    return [quoted.replace('""', '"') or bare for quoted, bare in _CELL.findall(f"{line};")]
