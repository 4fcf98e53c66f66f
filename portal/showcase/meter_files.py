"""A visitor's own file of hourly readings. It is read in memory, and nothing of it is kept."""

from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from billing.imports.common import EIC
from billing.imports.hourly import DATE, HOUR, Figures, read_hours
from billing.imports.meter import EXPORT, IMPORT
from billing.settlements.comparing import MOST_MONTHS
from billing.tables.columns import Layout
from billing.tables.problems import BadFileError, Problem
from billing.tables.reading import Table
from billing.tables.writing import Cell, write_xlsx
from offers.hours import MISSING, Hourly, Month

MOST_MEGABYTES = 2

_LAYOUT = Layout((DATE, HOUR, IMPORT), (EIC, EXPORT), keys=(EIC, DATE, HOUR), most_rows=30_000)
_FIGURES = Figures((IMPORT, EXPORT), places=3, most=2_000_000, rounds=True)


class Readings(NamedTuple):
    #: Import and export of the file's last twelve months.
    months: dict[Month, Hourly]
    warnings: list[str]


def read(name: str, stream: IO[bytes]) -> Readings:
    """Raises `BadFileError`. A month with no export figure at all exported nothing."""
    table = Table(name, stream, _LAYOUT)
    found = read_hours(table, _FIGURES, None)
    if len({eic for eic, _month in found.keys}) > 1:
        cause = _("The file has several metering points. Compare them one at a time.")
        raise BadFileError(name, [Problem(cause)])
    warnings = list(table.warnings)
    if len(found.keys) > MOST_MONTHS:
        warnings.append(_("Only the file’s last twelve months are used."))
    months = {key[1]: found.series(key) for key in sorted(found.keys)[-MOST_MONTHS:]}
    for channels in months.values():
        if (channels[1] == MISSING).all():
            channels[1] = 0
    return Readings(months, warnings)


def template(month: Month) -> bytes:
    """A workbook with a row for each hour of `month`, to be filled in."""
    rows: list[tuple[Cell, ...]] = [month.locate(index) for index in range(month.hours)]
    return write_xlsx({str(month): (["Дата", "Година", "Відбір, кВт·год", "Відпуск, кВт·год"], rows)})
