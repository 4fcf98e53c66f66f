"""A month's forecast as a workbook with a row for each day and channel, and one site's month from a file."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.imports import own_files
from billing.tables.problems import BadFileError, Problem
from billing.tables.writing import Cell, write_xlsx
from offers import units
from offers.hours import MISSING, Hourly, Month, hours_in_day

_CHANNELS = ("Відбір", "Відпуск")
_MOST_NAMED = 5


class Upload(NamedTuple):
    #: `MISSING` where the file says nothing.
    channels: Hourly
    warnings: list[str]


def template(month: Month, channels: Hourly) -> bytes:
    longest = max(map(hours_in_day, month.days))
    rows: list[list[Cell]] = [
        [day, name, *(None if wh == MISSING else units.kilo(wh) for wh in row[month.span(day, day)])]
        for name, row in zip(_CHANNELS, channels.tolist(), strict=True)
        for day in month.days
    ]
    header = ["Дата", "Напрям", *(f"{hour}, кВт·год" for hour in range(1, longest + 1))]
    return write_xlsx({str(month): (header, rows)})


def read(file: own_files.OwnFile, *, eic: str, month: Month) -> Upload:
    """Raises as `own_files.read` does. Other sites are passed over, with a warning."""
    found = own_files.read(file, site=eic, month=month)
    others = [each for each in found.sites if each != eic]
    named = ", ".join(others[:_MOST_NAMED]) + "…" * (len(others) > _MOST_NAMED)
    passed_over = [_("Figures of other sites were passed over: %s.") % named] if others else []
    channels = found.series.get((eic, month))
    if channels is None or (channels == MISSING).all():
        causes = [_("The file has no values of import or export for %s.") % eic, *passed_over]
        raise BadFileError(file.name, list(map(Problem, causes)))
    return Upload(channels, [*found.warnings, *passed_over])
