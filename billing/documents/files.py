"""A document's PDFs: made on first need, then stored with their hash and never made again."""

import re
from collections.abc import Callable, Iterable
from hashlib import sha256
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.documents.models import Document, DocumentFile
from billing.documents.rendering import render

Part = DocumentFile.Part


class DamagedFileError(RefusedError):
    """A stored PDF is lost or altered. A new one would have other bytes, so it is not made again."""


def pdf(document: Document) -> bytes:
    """The document itself. Raises `DamagedFileError` or `rendering.RendererMissingError`."""
    template = f"documents/{document.content.type}.html"
    return stored(document, Part.MAIN, lambda: render(template, context_of(document)))


def archive(documents: Iterable[Document]) -> bytes:
    """Their PDFs in one zip. Raises as `pdf` does."""
    buffer = BytesIO()
    with ZipFile(buffer, "w") as zipped:
        for document in documents:
            zipped.writestr(file_name(document), pdf(document))
    return buffer.getvalue()


def context_of(document: Document) -> dict[str, Any]:
    """What `documents/base.html` and its parts expect."""
    return {"document": document, "content": document.content, **dict(document.content.heading)}


def file_name(document: Document, part: str = Part.MAIN) -> str:
    """`100001_2026-03_A-2026-000123_annex.pdf`. Only ASCII letters, digits, hyphens and underscores."""
    words = (
        document.content.heading.contract.account,
        document.month,
        document.number,
        None if part == Part.MAIN else part,
    )
    return "_".join(re.sub(r"[^A-Za-z0-9_-]", "-", str(word)) for word in words if word) + ".pdf"


def stored(document: Document, part: str, make: Callable[[], bytes]) -> bytes:
    """The stored bytes of a part, from `make` if there are none yet. Callers at once all get the same.

    Call it outside a transaction: on SQLite one would hold the write lock while `make` runs.
    """
    if record := DocumentFile.objects.filter(document=document, part=part).first():
        return _read(record)

    data = make()
    digest = sha256(data).hexdigest()
    # With the hash in the name, a storage that overwrites can never replace a rival's different bytes.
    name = f"documents/{document.issued_on:%Y/%m}/{document.number}-{part}-{digest[:12]}.pdf"
    path = default_storage.save(name, ContentFile(data))
    record, is_first = DocumentFile.objects.get_or_create(
        document=document, part=part, defaults={"path": path, "sha256": digest, "size": len(data)}
    )
    if is_first:
        return data
    if record.path != path:
        default_storage.delete(path)
    return _read(record)


def _read(record: DocumentFile) -> bytes:
    try:
        with default_storage.open(record.path) as file:
            data: bytes = file.read()
    except FileNotFoundError:
        problem = _(
            "The stored PDF of %(number)s is missing. The supplier must restore %(path)s from a backup."
        )
    else:
        if sha256(data).hexdigest() == record.sha256:
            return data
        problem = _(
            "The stored PDF of %(number)s has been altered. The supplier must restore %(path)s from a backup."
        )
    raise DamagedFileError(problem % {"number": record.document.number, "path": record.path})
