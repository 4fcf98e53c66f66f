"""Statements that are tables: the iBank2 family, Приват24 and Ощадбанк differ in how they give the sum."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import date, time
from typing import IO

from django.utils.translation import gettext as _

from billing.core.progress import Progress
from billing.tables.columns import Choice, Column, Layout, Quantity
from billing.tables.dates import Dates
from billing.tables.grids import Cells
from billing.tables.problems import Problem, UnreadableError
from billing.tables.reading import Table
from billing.tables.rows import Row
from billing.tables.statements import entries
from billing.tables.statements.entries import Entry, Format, Statement

ACCOUNT = Column("Рахунок", "acccli")
DATE = Column("Дата операції", "dt", is_date=True)
PURPOSE = Column("Призначення платежу", "призначення|nazn")
CURRENCY = Column("Валюта")
DEBIT = Column("Дебет", quantity=Quantity.UAH)
CREDIT = Column("Кредит", quantity=Quantity.UAH)
AMOUNT = Column("Сума", "summa", quantity=Quantity.UAH)
DIRECTION = Column("dk")
BANK_ID = Column("Ідентифікатор операції")
DOCUMENT = Column("Номер документа", "номер документу|документ|ndoc")
PARTY_NAME = Column("Кореспондент", "назва кореспондента|namecor")
PARTY_TAX_ID = Column("ЄДРПОУ кореспондента", "код кореспондента|okpocor")
PARTY_ACCOUNT = Column("Рахунок кореспондента", "acccor")
#: Listed so that only an unexpected column is reported as unused.
_NOT_NEEDED = (
    Column("ЄДРПОУ"),
    Column("МФО", "код ID НБУ"),
    Column("Код операції"),
    Column("МФО банку", "МФО банка|код ID НБУ надавача"),
    Column("Назва банку", "назва банка|надавач платіжних послуг"),
    Column("Дата документа", "дата документу"),
    Column("Гривневе покриття"),
)
_SUMS = (DEBIT, CREDIT, AMOUNT, DIRECTION)
_PARTY = (PARTY_NAME, PARTY_TAX_ID, PARTY_ACCOUNT)
LAYOUT = Layout(
    (ACCOUNT, DATE, PURPOSE), (CURRENCY, BANK_ID, DOCUMENT, *_SUMS, *_PARTY, *_NOT_NEEDED), (ACCOUNT, DATE)
)

_BALANCE_CARRIED = "#ПЕРЕНЕСЕННЯ ЗАЛИШКУ"
_TIME = re.compile(r"(?:T|,? +)([01]?\d|2[0-3]):([0-5]\d)(?::\d\d(?:\.\d+)?)?(?: ?([AP])M)?$", re.I)
_sign = Choice({-1: "0", 1: "1"})


class _StatementTable(Table):
    def __init__(self, name: str, stream: IO[bytes], progress: Progress) -> None:
        super().__init__(name, stream, LAYOUT, progress)
        self.dates = Dates(
            lambda: (_TIME.sub("", cell) for cell in self._cells_of(lambda each: each is DATE))
        )
        # A day with no movement has a statement too.
        self._is_empty = False
        self.format = self._format()
        self._purpose_at = self.positions[PURPOSE]
        self._has_open_end = self.format is Format.PRIVAT and not any(self.header[self._purpose_at + 1 :])

    def row(self, number: int, cells: Cells) -> Row | None:
        if any(cell.strip().upper().startswith(_BALANCE_CARRIED) for cell in cells):
            return None
        self._mend_purpose(cells)
        return super().row(number, cells)

    def _fit(self, number: int, cells: Cells, named: int) -> bool:
        self._mend_purpose(cells)
        is_short = len(cells) <= max(self._purpose_at, *(self.positions.get(each, 0) for each in _SUMS))
        if not super()._fit(number, cells, named):
            return False
        if is_short and self.row(number, cells):
            # Its sum may have lost digits, and still be a number.
            self.note(Problem(_("The row is cut short. Download the statement again."), number))
        return not is_short

    def _mend_purpose(self, cells: Cells) -> None:
        if self._has_open_end and (pieces := cells[self._purpose_at :]):
            cells[self._purpose_at :] = [";".join(pieces).rstrip(";"), *[""] * (len(pieces) - 1)]

    def _format(self) -> Format:
        if DEBIT in self.positions and CREDIT in self.positions:
            return Format.IBANK
        if AMOUNT not in self.positions:
            raise UnreadableError(_("The header has neither “Дебет” and “Кредит” nor “Сума”."))
        if DIRECTION in self.positions:
            return Format.OSCHAD
        if self.header[self.positions[AMOUNT]].strip().lower() == "summa":
            raise UnreadableError(_("The header lacks these columns: %s.") % DIRECTION.name)
        return Format.PRIVAT


def as_csv(rows: Iterable[Cells]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=";", quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode()


def read(name: str, stream: IO[bytes], progress: Progress) -> Statement:
    table = _StatementTable(name, stream, progress)
    found, zeros = [], []
    for row in table:
        with row:
            if amount := _amount(row, table.format):
                found.append(_entry(row, amount))
            else:
                zeros.append(str(row.number))
    table.finish()
    warnings = table.warnings
    if zeros:
        warnings.append(_("Rows passed over because their sum is 0.00: %s.") % ", ".join(zeros[:20]))
    if table.format is Format.PRIVAT:
        found.reverse()
    return Statement(table.format, found, warnings)


def _amount(row: Row, layout: Format) -> int:
    def kopecks(column: Column, *, signed: bool = False) -> int:
        figure = row.figure(column, places=2, most=entries.MOST_HRYVNIAS, signed=signed)
        return int(row.read(column, figure) * 100)

    if layout is Format.PRIVAT:
        return kopecks(AMOUNT, signed=True)
    if layout is Format.OSCHAD:
        return kopecks(AMOUNT) * row.read(DIRECTION, _sign)
    debit, credit = (kopecks(column) if row.cell(column) else None for column in (DEBIT, CREDIT))
    if debit and credit:
        row.refuse(CREDIT, _("The row has both a debit and a credit."))
    if not (debit or credit) and None in (debit, credit):
        row.refuse(CREDIT if credit is None else DEBIT, _("The row has no sum, as a debit or as a credit."))
    return (credit or 0) - (debit or 0)


def _entry(row: Row, amount: int) -> Entry:
    def moment(text: str) -> tuple[date, time | None]:
        return row.table.dates.day(_TIME.sub("", text)), _time(text)

    booked_on, booked_time = row.read(DATE, moment)
    return Entry(
        number=row.number,
        account=row.read(ACCOUNT, entries.account),
        currency=row.read(CURRENCY, entries.currency) if CURRENCY in row.table.positions else entries.HRYVNIA,
        booked_on=booked_on,
        booked_time=booked_time,
        amount=amount,
        bank_id=row.optional(BANK_ID, entries.reference) or "",
        document_number=row.optional(DOCUMENT, entries.reference) or "",
        party_name=entries.free_text(row.cell(PARTY_NAME)),
        party_tax_id=entries.tax_id(row.cell(PARTY_TAX_ID)),
        party_account=entries.party_account(row.cell(PARTY_ACCOUNT)),
        purpose=entries.free_text(row.cell(PURPOSE)),
    )


def _time(text: str) -> time | None:
    """`None` also for midnight, which is what a spreadsheet makes of a bare date."""
    if (found := _TIME.search(text)) is None:
        return None
    hour, minute = int(found[1]), int(found[2])
    if found[3]:
        hour = hour % 12 + (12 if found[3].upper() == "P" else 0)
    return time(hour, minute) if hour or minute else None
