"""A visitor's own file of hourly readings. It is read in memory, and nothing of it is kept."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.imports import own_files
from billing.settlements.comparing import MOST_MONTHS
from billing.tables.problems import BadFileError, Problem
from billing.tables.writing import Cell, write_xlsx
from offers.hours import MISSING, Hourly, Month


class Readings(NamedTuple):
    #: Import and export of the file's last twelve months.
    months: dict[Month, Hourly]
    warnings: list[str]


def read(file: own_files.OwnFile) -> Readings:
    """Raises as `own_files.read` does. A month with no export figure at all exported nothing."""
    found = own_files.read(file, site=_("The file"))
    if len(found.sites) > 1:
        cause = _("The file has several metering points. Compare them one at a time.")
        raise BadFileError(file.name, [Problem(cause)])
    warnings = list(found.warnings)
    if len(found.series) > MOST_MONTHS:
        warnings.append(_("Only the file’s last twelve months are used."))
    months = {key[1]: found.series[key] for key in sorted(found.series)[-MOST_MONTHS:]}
    for channels in months.values():
        if (channels[1] == MISSING).all():
            channels[1] = 0
    return Readings(months, warnings)


def template(month: Month) -> bytes:
    """A workbook with a row for each hour of `month`, to be filled in."""
    rows: list[tuple[Cell, ...]] = [month.locate(index) for index in range(month.hours)]
    return write_xlsx({str(month): (["Дата", "Година", "Відбір, кВт·год", "Відпуск, кВт·год"], rows)})
