import io
from typing import IO

from django.utils.translation import gettext as _

from billing.core.progress import Progress, silent
from billing.tables import workbooks
from billing.tables.problems import BadFileError, Problem, UnreadableError
from billing.tables.statements import camt, dbf, tabular, unquoted
from billing.tables.statements.entries import Statement

MOST_MEGABYTES = 100


def read_statement(name: str, stream: IO[bytes], progress: Progress = silent) -> Statement:
    """Every booked entry of the file, or `BadFileError` with the row, column and cause."""
    stream.seek(0)
    data = stream.read((MOST_MEGABYTES << 20) + 1)
    try:
        if len(data) > MOST_MEGABYTES << 20:
            raise UnreadableError(_("The file is larger than %d MB. Split it.") % MOST_MEGABYTES)
        if camt.is_xml(data):
            return camt.read(name, data)
        if dbf.is_dbf(data):
            data = tabular.as_csv(dbf.rows(data))
        elif not workbooks.is_workbook(data[:8]) and (rows := unquoted.rows(data)):
            data = tabular.as_csv(rows)
        return tabular.read(name, io.BytesIO(data), progress)
    except UnreadableError as error:
        raise BadFileError(name, [Problem(str(error))]) from error
