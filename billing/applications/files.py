"""An application's stored files. They have no public address, and are read only if their hash holds."""

import re
from functools import partial
from hashlib import sha256
from io import BytesIO
from pathlib import PurePosixPath
from uuid import uuid4

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils.translation import gettext as _
from PIL import Image

from billing.core.errors import RefusedError
from billing.documents.files import DamagedFileError

MOST_MEGABYTES = 10
MOST_BYTES = MOST_MEGABYTES * 2**20
MOST_FILES = 30


class UnfitFileError(RefusedError):
    pass


def fit_name(name: str, data: bytes) -> str:
    """A harmless name that ends in the content's real type. Raises `UnfitFileError`."""
    stem = re.sub(r"[^\w .()-]", "", PurePosixPath(name).stem).strip(" .")[:100] or "file"
    if len(data) > MOST_BYTES:
        raise UnfitFileError(
            _("“%(name)s” is larger than %(size)d MB.") % {"name": stem, "size": MOST_MEGABYTES}
        )
    if data.startswith(b"%PDF-") and b"%%EOF" in data:
        return f"{stem}.pdf"
    try:
        with Image.open(BytesIO(data), formats=["JPEG", "PNG"]) as image:
            image.verify()
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise UnfitFileError(_("“%s” is not a PDF, JPEG or PNG file, or it is damaged.") % stem) from None
    return f"{stem}.png" if image.format == "PNG" else f"{stem}.jpg"


def store(application_id: int, data: bytes) -> tuple[str, str]:
    """The path and the SHA-256 of a new file."""
    path = default_storage.save(f"applications/{application_id}/{uuid4().hex}", ContentFile(data))
    return path, sha256(data).hexdigest()


def read(path: str, digest: str) -> bytes:
    """Raises `DamagedFileError`."""
    if default_storage.exists(path):
        with default_storage.open(path) as file:
            data: bytes = file.read()
        if sha256(data).hexdigest() == digest:
            return data
    raise DamagedFileError(_("A stored file of this application is missing or altered."))


def discard(path: str) -> None:
    """Delete the file once the transaction has committed."""
    transaction.on_commit(partial(default_storage.delete, path))
