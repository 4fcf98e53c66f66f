"""Uploaded signatures as stored. They have no public address, and are read only if their hash holds."""

import re
from hashlib import sha256
from pathlib import PurePosixPath
from uuid import uuid4

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from billing.applications import files as application_files
from billing.core.errors import RefusedError
from billing.documents.files import DamagedFileError
from billing.signing.models import Upload

MOST_MEGABYTES = 10
MOST_BYTES = MOST_MEGABYTES * 2**20


class UploadError(RefusedError):
    pass


def plain_name(name: str) -> str:
    """Without folders or odd characters, and so safe inside an archive."""
    return re.sub(r"[^\w .()-]", "", PurePosixPath(name.replace("\\", "/")).name)[-150:].strip(" .") or "file"


def require_fit(data: bytes) -> None:
    if not data:
        raise UploadError(_("Choose the file with the signature. It must not be empty."))
    if len(data) > MOST_BYTES:
        raise UploadError(_("A file with a signature may be up to %d MB.") % MOST_MEGABYTES)


def store(name: str, data: bytes) -> dict[str, str]:
    """The fields of an `Upload` that describe the new file."""
    unique = uuid4().hex
    path = default_storage.save(f"signatures/{unique[:2]}/{unique}", ContentFile(data))
    return {"name": plain_name(name), "path": path, "sha256": sha256(data).hexdigest()}


def read(upload: Upload) -> bytes:
    """Raises `DamagedFileError`."""
    try:
        return application_files.read(upload.path, upload.sha256)
    except DamagedFileError:
        raise DamagedFileError(_("The stored signature “%s” is missing or altered.") % upload.name) from None
