"""Files between their upload and their confirmation."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import IO
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError

_FOLDER = "imports/waiting"
_KEPT = timedelta(days=1)


class NotWaitingError(RefusedError):
    def __init__(self) -> None:
        super().__init__(_("This file no longer waits to be imported. Upload it again."))


def hold(stream: IO[bytes], *, at: datetime) -> str:
    """Returns the file's token, and drops the files that were left for over a day."""
    with suppress(FileNotFoundError):
        for token in default_storage.listdir(_FOLDER)[1]:
            if default_storage.get_modified_time(f"{_FOLDER}/{token}") < at - _KEPT:
                drop(token)
    token = uuid4().hex
    default_storage.save(f"{_FOLDER}/{token}", File(stream))
    return token


def open_held(token: str) -> "File[bytes]":
    try:
        return default_storage.open(f"{_FOLDER}/{token}")
    except FileNotFoundError:
        raise NotWaitingError from None


def drop(token: str) -> None:
    default_storage.delete(f"{_FOLDER}/{token}")
