"""Authorities and uploaded signatures, made through the product's own operations."""

from datetime import UTC, datetime
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from billing.signing import bulk, trust
from portal.demo import authority

AT = datetime(2026, 4, 9, 9, tzinfo=UTC)


def ordinary_authority():
    """One without the demo's mark."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(authority, "ROOT_NAME", "ЦСК (приклад)")
        return authority.Authority()


def trusted_authority():
    made = ordinary_authority()
    [root] = trust.load(made.root.certificate, author=None, at=AT).roots
    trust.rely_on(root, reason="звірено", author=None, at=AT)
    return made


def batch(author, files):
    return bulk.upload_batch([(name, BytesIO(data)) for name, data in files.items()], author=author, at=AT)


def zipped(files):
    buffer = BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()
