"""A zip of `tables/NAME`, `files/PATH`, and a manifest with the SHA-256 of each."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO, Literal
from zipfile import BadZipFile, ZipFile

from django.core.files.storage import default_storage
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from pydantic import BaseModel

from billing.core.errors import RefusedError
from billing.tables.problems import shown
from portal.health import PROBES_FOLDER

MANIFEST, TABLES, FILES = "manifest.json", "tables/", "files/"
#: What a damaged zip can raise. A flipped flag reads as encryption, or as an unknown method.
_UNREADABLE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class DamagedArchiveError(RefusedError):
    def __init__(self, part: str) -> None:
        super().__init__(
            _("The archive is damaged, or is not a backup of Kabinet (%s). Nothing was restored.")
            % shown(part)
        )


class Manifest(BaseModel):
    format: Literal[1] = 1
    made_at: datetime
    vendor: str
    migrations: list[str]
    columns: dict[str, list[str]]
    #: The last id that each table has given out.
    sequences: dict[str, int]
    key_mark: str
    hashes: dict[str, str]

    @property
    def files(self) -> dict[str, str]:
        """Hashes by path in the storage."""
        return {name.removeprefix(FILES): sha for name, sha in self.hashes.items() if name.startswith(FILES)}


def key_mark() -> str:
    """Tells one secret key from another without giving it away."""
    return salted_hmac("kabinet.backup", "", algorithm="sha256").hexdigest()[:16]


def stored_paths(folder: str = "") -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(files))
    for name in sorted(folders):
        if folder + name != PROBES_FOLDER:
            yield from stored_paths(f"{folder}{name}/")


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, 1 << 20), b"")


def sha256_of(stream: IO[bytes]) -> str:
    digest = hashlib.sha256()
    for block in blocks(stream):
        digest.update(block)
    return digest.hexdigest()


def add(zipped: ZipFile, name: str, content: Iterable[bytes]) -> str:
    """Returns the content's SHA-256."""
    digest = hashlib.sha256()
    with zipped.open(name, "w", force_zip64=True) as member:
        for block in content:
            digest.update(block)
            member.write(block)
    return digest.hexdigest()


@contextmanager
def verified(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Opens an archive once every byte of it has been checked. Raises `DamagedArchiveError`."""
    with path.open("rb") as stream:
        part = path.name
        try:
            zipped = ZipFile(stream)
            manifest = Manifest.model_validate_json(zipped.read(part := MANIFEST))
            tables = [TABLES + table for table in manifest.columns]
            expected = sorted([*tables, *(FILES + name for name in manifest.files)])
            if sorted(zipped.namelist()) != sorted([MANIFEST, *expected]):
                raise DamagedArchiveError(part)
            for part in expected:
                with zipped.open(part) as member:
                    if {"", ".."} & set(part.split("/")) or sha256_of(member) != manifest.hashes[part]:
                        raise DamagedArchiveError(part)
        except _UNREADABLE as error:
            raise DamagedArchiveError(part) from error
        yield zipped, manifest
