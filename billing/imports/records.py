"""The kept original of each import."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import IO, NamedTuple
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.imports.models import ImportRecord
from billing.imports.reports import Report, Upload


class LostFileError(RefusedError):
    pass


class Original(NamedTuple):
    path: str
    size: int
    sha256: str


@contextmanager
def keeping(stream: IO[bytes]) -> Iterator[Original]:
    """Copies the file to storage unless it is there already. If the block fails, the copy is removed."""
    digest = hashlib.sha256()
    stream.seek(0)
    while chunk := stream.read(1 << 20):
        digest.update(chunk)
    size, sha256 = stream.tell(), digest.hexdigest()
    earlier = ImportRecord.objects.filter(sha256=sha256).order_by("id").last()
    if earlier and default_storage.exists(earlier.path):
        yield Original(earlier.path, size, sha256)
        return
    stream.seek(0)
    path = default_storage.save(f"imports/{sha256[:2]}/{uuid4().hex}", File(stream))
    try:
        yield Original(path, size, sha256)
    except BaseException:
        default_storage.delete(path)
        raise


def record(kind: str, upload: Upload, original: Original, report: Report) -> ImportRecord:
    """The same file again, if it changed nothing, gets the record that it has."""
    if not (report.changes.added or report.changes.changed):
        same = ImportRecord.objects.filter(kind=kind, month=upload.month, **original._asdict())
        if earlier := same.order_by("id").last():
            return earlier
    return ImportRecord.objects.create(
        kind=kind,
        name=upload.name[:255],
        month=upload.month,
        author_id=upload.author.pk if upload.author else None,
        answers=upload.interview.used,
        # PostgreSQL would put an object's keys in an order of its own.
        report=asdict(report) | {"understood": list(report.understood.items())},
        **original._asdict(),
    )


def open_original(kept: ImportRecord) -> IO[bytes]:
    if not default_storage.exists(kept.path):
        raise LostFileError(_("The file is no longer in the storage. Restore it from a backup."))
    return default_storage.open(kept.path)
