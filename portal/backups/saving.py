import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from portal.backups import archive, tables
from portal.backups.archive import FILES, MANIFEST, TABLES, Manifest

_MOST_TRIES = 3


class BackupError(RefusedError):
    pass


class Saved(NamedTuple):
    manifest: Manifest
    #: Files that the database names, and that the storage has lost or holds altered.
    lost: list[str]


def back_up(path: Path, *, at: datetime) -> Saved:
    """Write a new archive that only its owner may read. It appears whole or not at all."""
    if path.exists():
        raise BackupError(_("%s exists already. Give the backup a new name.") % path)
    if not path.parent.is_dir():
        raise BackupError(_("There is no folder %s.") % path.parent)
    for _attempt in range(_MOST_TRIES):
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
            draft = Path(folder, path.name)
            draft.touch(mode=0o600)
            with draft.open("wb") as stream:
                manifest, lost = _write(stream, at)
                stream.flush()
                os.fsync(stream.fileno())
            # A lost file that no row names now was discarded after the snapshot, so a new one will be whole.
            if not lost or lost <= set(_named_files()):
                draft.replace(path)
                return Saved(manifest, sorted(name for name, _sha in lost))
    raise BackupError(_("Files kept being removed while the backup ran. Run it again."))


def _write(stream: IO[bytes], at: datetime) -> tuple[Manifest, set[tuple[str, str]]]:
    columns, hashes = tables.columns(), {}
    with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as zipped:
        with tables.snapshot():
            for table, names in columns.items():
                hashes[TABLES + table] = archive.add(zipped, TABLES + table, tables.dump(table, names))
            sequences, named = tables.sequences(), set(_named_files())
        # A file is stored before its row commits, so all that the snapshot names are there by now.
        for name in archive.stored_paths():
            with suppress(FileNotFoundError), default_storage.open(name) as file:
                hashes[FILES + name] = archive.add(zipped, FILES + name, archive.blocks(file))
        manifest = Manifest(
            made_at=at,
            vendor=connection.vendor,
            migrations=tables.migrations(),
            columns=columns,
            sequences=sequences,
            key_mark=archive.key_mark(),
            hashes=hashes,
        )
        zipped.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest, named - set(manifest.files.items())


def _named_files() -> Iterator[tuple[str, str]]:
    """The path and hash of each file that a row keeps, in fields such as `pdf_path` and `pdf_sha256`."""
    for model in tables.models():
        fields = {field.name for field in model._meta.local_fields}
        for field in fields:
            if field.endswith("path") and (sha := field.removesuffix("path") + "sha256") in fields:
                yield from model._base_manager.exclude(**{field: ""}).values_list(field, sha)
