"""What an installation generates for itself in its data folder, before Django starts."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import polib

UKRAINIAN_PLURALS = (
    "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);"
)


def secret_key(data_folder: Path) -> str:
    """The folder's secret key, generated on first use."""
    path = data_folder / "secret-key"
    if not path.exists():
        _write_once(path, secrets.token_urlsafe(50).encode())
    return path.read_text().strip()


def compiled_locale(sources: Path, data_folder: Path) -> Path:
    """A locale folder with the `uk/*.po` files under `sources` compiled into one catalogue.

    Compiling here spares users the gettext tools, and lets each part of the product keep its own file.
    """
    files = sorted(sources.glob("uk/*.po"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]
    folder = data_folder / "locale" / digest
    target = folder / "uk" / "LC_MESSAGES" / "django.mo"
    if not target.exists():
        merged = polib.POFile()
        merged.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Plural-Forms": UKRAINIAN_PLURALS}
        for path in files:
            merged.extend(polib.pofile(str(path)))
        _write_once(target, merged.to_binary())
    return folder


def _write_once(path: Path, content: bytes) -> None:
    """Create a private file whole. Of two processes that start at once, the first wins."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent) as draft, suppress(FileExistsError):
        draft.write(content)
        draft.flush()
        os.link(draft.name, path)
