"""The supplier's side: a month's documents go out to be signed, and the signatures come back together."""

import re
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from hashlib import sha256
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, is_zipfile

from django.db import transaction
from django.utils.translation import gettext as _

from billing.documents import files as document_files
from billing.documents.models import Document
from billing.documents.queries import month_documents
from billing.signing import files, queries
from billing.signing.files import UploadError
from billing.signing.models import Batch, Upload
from offers.hours import Month

#: A PDF that nobody has asked for yet is made while staff wait.
DOCUMENTS_A_ZIP = 200
MOST_FILES = 1000
MOST_MEGABYTES = 100


def month_archive(month: Month, *, part: int) -> IO[bytes]:
    """The PDFs of one part, counted from 1. Raises as `files.pdf` does. The caller closes the file."""
    spool = SpooledTemporaryFile(max_size=files.MOST_BYTES)  # noqa: SIM115
    with ZipFile(spool, "w") as zipped:
        for document in month_documents(month)[(part - 1) * DOCUMENTS_A_ZIP : part * DOCUMENTS_A_ZIP]:
            zipped.writestr(document_files.file_name(document), document_files.pdf(document))
    spool.seek(0)
    return spool


def upload_batch(given: Iterable[tuple[str, IO[bytes]]], *, author: Any, at: datetime) -> Batch:
    """Store each file that names a document, unchecked. Raises `UploadError`, and then stores none."""
    taken: dict[tuple[Document, bytes], str] = {}
    skipped = []
    for name, data in _within_limits(given):
        try:
            files.require_fit(data)
            document = _document_for(name, sha256(data).hexdigest())
        except UploadError as error:
            skipped.append((files.plain_name(name), str(error)))
        else:
            taken.setdefault((document, data), name)
    with transaction.atomic():
        batch = Batch.objects.create(author=author, uploaded_at=at, skipped=skipped)
        evidence = {"batch": batch, "author": author, "email": author.email, "uploaded_at": at}
        Upload.objects.bulk_create(
            Upload(document=document, **evidence, **files.store(name, data))
            for (document, data), name in taken.items()
        )
    return batch


def _document_for(name: str, digest: str) -> Document:
    words = re.findall(r"[A-Za-z0-9-]+", files.plain_name(name))
    found = list(Document.objects.filter(number__in=words).defer("content_json"))
    if len(found) != 1:
        raise UploadError(_("The name does not hold the number of one document."))
    if found[0].files.filter(sha256=digest).exists():
        raise UploadError(_("This is the document itself, with no signature."))
    if queries.signatures(found[0]).filter(sha256=digest, batch__isnull=False).exists():
        raise UploadError(_("This signature is stored already."))
    return found[0]


def _within_limits(given: Iterable[tuple[str, IO[bytes]]]) -> Iterator[tuple[str, bytes]]:
    size = 0
    unpacked = (each for name, file in given for each in _unpacked(name, file))
    for count, (name, data) in enumerate(unpacked, 1):
        size += len(data)
        if count > MOST_FILES or size > MOST_MEGABYTES * 2**20:
            raise UploadError(
                _("One upload holds up to %(count)d files and %(size)d MB unpacked. Split it.")
                % {"count": MOST_FILES, "size": MOST_MEGABYTES}
            )
        yield name, data


def _unpacked(name: str, file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """An archive is opened one level deep. An ASiC container is a zip too, but is one signature."""
    try:
        if name.lower().endswith(".zip") and is_zipfile(file):
            with ZipFile(file) as zipped:
                if not any(each.startswith("META-INF/") for each in zipped.namelist()):
                    yield from _entries(zipped)
                    return
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise UploadError(
            _("“%s” is damaged, has a password or is not an ordinary zip.") % files.plain_name(name)
        ) from None
    file.seek(0)
    yield name, file.read(files.MOST_BYTES + 1)


def _entries(zipped: ZipFile) -> Iterator[tuple[str, bytes]]:
    for entry in zipped.infolist():
        # Only these two are unpacked no further than they are read.
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise BadZipFile
        if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith("."):
            with zipped.open(entry) as file:
                yield entry.filename, file.read(files.MOST_BYTES + 1)
