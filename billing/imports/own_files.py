"""A consumer's file of their own hours, in any layout that staff can import. Nothing here is stored."""

from collections.abc import Mapping
from io import BytesIO
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.core.progress import silent
from billing.imports.common import EIC
from billing.imports.hourly import DATE, HOUR
from billing.imports.layouts.recognition import read_energy
from billing.imports.meter import ENERGY, EXPORT, IMPORT
from billing.imports.months import Key
from billing.imports.reports import Upload
from billing.tables.columns import Layout
from billing.tables.problems import BadFileError, Problem
from billing.tables.questions import Interview
from offers.hours import Hourly, Month

MOST_MEGABYTES = 2

# A year of quarter-hours fits.
_LAYOUT = Layout((DATE, HOUR), (EIC, IMPORT, EXPORT), keys=(EIC, DATE, HOUR), most_rows=40_000)


class OwnFile(NamedTuple):
    name: str
    content: bytes
    #: To the questions that an earlier reading raised.
    answers: Mapping[str, str] = {}


class OwnHours(NamedTuple):
    #: Import and export, with `MISSING` where the file says nothing.
    series: dict[Key, Hourly]
    warnings: list[str]

    @property
    def sites(self) -> list[str]:
        return sorted({eic for eic, _month in self.series})


def read(file: OwnFile, *, site: str, month: Month | None = None) -> OwnHours:
    """Raises `BadFileError` or `QuestionsError`. Figures for which the file names no site are `site`'s."""
    if len(file.content) > MOST_MEGABYTES << 20:
        cause = _("The file is larger than %d MB. Keep one site and at most a year.") % MOST_MEGABYTES
        raise BadFileError(file.name, [Problem(cause)])
    interview = Interview(file.name, file.answers)
    upload = Upload(file.name, BytesIO(file.content), month, None, silent, interview, own_site=site)
    with upload.being_read():
        reading = read_energy(upload, _LAYOUT, ENERGY)
        interview.settle()
    return OwnHours({key: reading.series(key) for key in reading.months.keys}, reading.warnings)
