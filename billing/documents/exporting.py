"""A month's PDFs, copied into a folder."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from billing.core.progress import Progress, silent
from billing.documents import files
from billing.documents.content import ActContent
from billing.documents.models import Document
from billing.documents.queries import month_documents
from offers.hours import Month


class Exported(NamedTuple):
    written: int
    #: Why each of the other files was not.
    problems: list[str]


def export_month(
    *,
    month: Month,
    folder: Path,
    annex_of: Callable[[Document], bytes] | None = None,
    progress: Progress = silent,
) -> Exported:
    """Write each of `month_documents`, and with `annex_of` each act's annex.

    Files of the same names are replaced. A damaged stored file does not stop the others.
    """
    folder.mkdir(parents=True, exist_ok=True)
    # Keys first: an open cursor would pin an SQLite snapshot that storing a PDF then cannot write to.
    keys = list(month_documents(month).values_list("pk", flat=True))
    written, problems = 0, []
    for done, key in enumerate(keys):
        progress(done, len(keys))
        document = Document.objects.get(pk=key)
        makers: dict[str, Callable[[Document], bytes]] = {files.Part.MAIN: files.pdf}
        if annex_of and isinstance(document.content, ActContent):
            makers[files.Part.ANNEX] = annex_of
        for part, make in makers.items():
            try:
                _write(folder / files.file_name(document, part), make(document))
            except files.DamagedFileError as error:
                problems.append(str(error))
            else:
                written += 1
    progress(len(keys), len(keys))
    return Exported(written, problems)


def _write(path: Path, data: bytes) -> None:
    """An interrupted run leaves no half of a PDF under its name."""
    unfinished = path.with_suffix(".part")
    try:
        unfinished.write_bytes(data)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
