from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path
from threading import Barrier

import pytest
from django.core.files.storage import default_storage
from django.db import connection

from billing.documents import files
from billing.documents.models import DocumentFile
from tests import builders


@pytest.fixture
def act(db):
    return builders.settled(builders.contract(account="100001")).act


def stored_paths():
    return list(Path(default_storage.location).rglob("*.pdf"))


def test_a_pdf_is_made_once_and_stored_with_its_hash(act):
    data = files.pdf(act)

    record = act.files.get()
    assert (record.part, record.sha256, record.size) == ("main", sha256(data).hexdigest(), len(data))
    assert files.stored(act, "main", lambda: b"another") == data


@pytest.mark.parametrize(
    ("damage", "cause"),
    [(Path.unlink, "is missing"), (lambda path: path.write_bytes(b"x"), "has been altered")],
)
def test_a_damaged_file_is_an_error_and_is_not_made_again(act, english, damage, cause):
    files.stored(act, "main", lambda: b"signed")
    damage(*stored_paths())

    with pytest.raises(files.DamagedFileError, match=f"A-2026-000001 {cause}"):
        files.pdf(act)
    assert act.files.get().sha256 == sha256(b"signed").hexdigest()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("made", [(b"one", b"other"), (b"same", b"same")])
def test_two_at_once_end_with_the_same_bytes_and_one_file(act, made):
    both_rendering = Barrier(2, timeout=30)

    def fetch(data):
        def make():
            assert not connection.in_atomic_block
            both_rendering.wait()
            return data

        try:
            return files.stored(act, "main", make)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(fetch, made)

    assert [first] == [second] == [path.read_bytes() for path in stored_paths()]
    assert DocumentFile.objects.count() == 1


def test_a_file_name_starts_with_the_account(act):
    assert files.file_name(act, "main") == "100001_2026-03_A-2026-000001.pdf"
    assert files.file_name(act, DocumentFile.Part.ANNEX) == "100001_2026-03_A-2026-000001_annex.pdf"


def test_a_file_name_is_plain_ascii_whatever_the_account(act):
    heading = act.content.heading
    contract = heading.contract.model_copy(update={"account": "12/Б.7"})
    act.content = act.content.model_copy(
        update={"heading": heading.model_copy(update={"contract": contract})}
    )

    assert files.file_name(act) == "12---7_2026-03_A-2026-000001.pdf"
