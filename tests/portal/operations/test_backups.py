import json
import threading
from datetime import UTC, datetime
from io import StringIO
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, connections, transaction

from billing.contracts.models import Contract, Supplier
from billing.documents import files
from billing.documents.models import Document, DocumentFile
from billing.ledger.models import Posting
from billing.market.models import Rate
from offers.pricing import RateKind
from portal import backups
from portal.accounts.models import User
from portal.backups import archive, tables
from portal.installation import set_up
from tests import application_builders, builders, stored_pdfs
from tests.builders import MARCH

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("english")]

AT = datetime(2026, 4, 9, 2, tzinfo=UTC)


def run(*arguments):
    call_command(*map(str, arguments), stdout=(out := StringIO()))
    return out.getvalue()


def wipe():
    """Leaves a new installation in place of this one."""
    call_command("flush", interactive=False, verbosity=0)
    for name in list(archive.stored_paths()):
        default_storage.delete(name)


def everything():
    rows = {table: sorted(tables.dump(table, names)) for table, names in tables.columns().items()}
    return rows, run("export_data", "balances"), [files.pdf(each) for each in Document.objects.order_by("pk")]


@pytest.fixture
def books():
    contract = builders.contract()
    builders.settled(contract, given=builders.at_noon(3000))
    builders.payment(contract, 12_345, (MARCH + 1).day(9))
    stored_pdfs.store_all()
    return contract


@pytest.fixture
def backup(books, tmp_path):
    backups.back_up(path := tmp_path / "backup.zip", at=AT)
    return path


def test_a_restored_installation_has_the_same_books_and_goes_on_from_them(books, tmp_path):
    application_builders.draft(user=application_builders.login("applicant@example.com"))
    gone = User.objects.create_user("gone@example.com").pk
    User.objects.filter(pk=gone).delete()
    before, path = everything(), tmp_path / "backup.zip"
    assert "Stored files: " in run("backup", path)
    assert path.stat().st_mode & 0o777 == 0o600
    wipe()
    set_up()
    assert "The secret key is the same" in run("restore", path)
    assert everything() == before
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        Posting.objects.update(amount=1)
    assert User.objects.create_user("new@example.com").pk == gone + 1
    assert builders.settled(Contract.objects.get(), MARCH + 1).act.number == "A-2026-000002"


def test_a_backup_is_of_one_moment_while_others_write(books, tmp_path, monkeypatch):
    before, dump = everything(), tables.dump

    def close_april():
        builders.settled(books, MARCH + 1)
        connections.close_all()

    def dump_amid_a_close(table, names):
        if table == Posting._meta.db_table:
            (writer := threading.Thread(target=close_april)).start()
            writer.join()
        return dump(table, names)

    with monkeypatch.context() as patch:
        patch.setattr(tables, "dump", dump_amid_a_close)
        backups.back_up(tmp_path / "backup.zip", at=AT)
    assert Document.objects.filter(month=MARCH + 1).exists()
    wipe()
    backups.restore(tmp_path / "backup.zip")
    assert everything() == before


def test_an_archive_that_is_damaged_or_foreign_is_refused_whole(backup, tmp_path):
    with ZipFile(backup) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    pdf = next(name for name in members if name.endswith(".pdf"))
    manifest, whole, path = json.loads(members["manifest.json"]), backup.read_bytes(), tmp_path / "bad.zip"
    wipe()

    def refused(cause):
        with pytest.raises(CommandError, match=cause):
            run("restore", path)
        assert not Contract.objects.exists()
        assert list(archive.stored_paths()) == []

    for content in (b"", b"text", whole[:-200], whole[:3000] + bytes(200) + whole[3200:]):
        path.write_bytes(content)
        refused("damaged")
    for changes, cause in [
        ({pdf: b"%PDF another"}, "damaged.*files/documents"),
        ({pdf: None}, "damaged"),
        ({"files/more": b"more"}, "damaged"),
        ({"tables/ledger_posting": b""}, "damaged.*ledger_posting"),
        ({"manifest.json": b"{}"}, "damaged"),
        ({"manifest.json": json.dumps({**manifest, "migrations": ["ledger.9999"]})}, "Another release"),
        ({"manifest.json": json.dumps({**manifest, "vendor": "other"})}, "its own kind"),
    ]:
        with ZipFile(path, "w") as zipped:
            for name, content in (members | changes).items():
                if content is not None:
                    zipped.writestr(name, content)
        refused(cause)


def test_nothing_is_written_over(backup):
    with pytest.raises(CommandError, match="exists already"):
        run("backup", backup)
    with pytest.raises(CommandError, match="not empty"):
        run("restore", backup)
    wipe()
    builders.rate(RateKind.VAT, MARCH.first_day, 21)
    with pytest.raises(CommandError, match=r"not empty \(market_rate\)"):
        run("restore", backup)
    default_storage.save("other.pdf", ContentFile(b"other"))
    with pytest.raises(CommandError, match=r"not empty \(other.pdf\)"):
        run("restore", backup)


def test_a_restore_that_fails_leaves_nothing_and_a_later_one_tells_of_another_key(
    backup, monkeypatch, settings
):
    wipe()
    set_up()
    save = FileSystemStorage._save

    def fill_the_disk(storage, name, content):
        if list(archive.stored_paths()):
            raise OSError("No space left on device")
        return save(storage, name, content)

    with monkeypatch.context() as patch:
        patch.setattr(FileSystemStorage, "_save", fill_the_disk)
        with pytest.raises(CommandError, match="No space"):
            run("restore", backup)
    assert (Supplier.objects.count(), list(archive.stored_paths())) == (0, [])
    with pytest.raises(DatabaseError, match="append-only"), connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {Rate._meta.db_table}")
    settings.SECRET_KEY = "another"
    assert "Set KABINET_SECRET_KEY to the old one" in run("restore", backup)


def test_a_backup_names_the_files_that_were_already_lost(books, tmp_path):
    default_storage.delete(lost := DocumentFile.objects.first().path)
    with pytest.raises(CommandError, match=lost):
        run("backup", tmp_path / "backup.zip")
    assert (tmp_path / "backup.zip").exists()


@pytest.fixture
def bucket():
    """The variables that name a bucket in a stand-in for S3."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    url = "http://{}:{}".format(*server.get_host_and_port())
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
    boto3.client("s3", "us-east-1", endpoint_url=url, **keys).create_bucket(Bucket="kabinet")
    values = {
        "BUCKET": "kabinet",
        "ENDPOINT": url,
        "REGION": "us-east-1",
        "ACCESS_KEY": "test",
        "SECRET_KEY": "test",
    }
    yield {f"KABINET_S3_{name}": value for name, value in values.items()}
    server.stop()


ON_S3 = """
import sys
from django.core.management import call_command
from portal.wsgi import application
from portal import health
from tests import builders, stored_pdfs
call_command("migrate", verbosity=0)
builders.settled(builders.contract())
stored_pdfs.store_all()
assert health.report()["storage"] == "ok"
call_command("backup", sys.argv[1])
"""
READ_BACK = """
import sys
from django.core.management import call_command
from portal.wsgi import application
from django.core.files.storage import default_storage
from billing.documents import files, models
default_storage.bucket.objects.all().delete()
call_command("restore", sys.argv[1])
print(files.pdf(models.Document.objects.get(kind="act")))
"""


@pytest.mark.stack
def test_documents_in_a_bucket_are_backed_up_and_restored_into_a_database_never_set_up(
    python, bucket, tmp_path
):
    made = python("-c", ON_S3, tmp_path / "backup.zip", **bucket)
    assert "Stored files: 3." in made.stdout, made.stderr
    assert not (tmp_path / "data" / "files").exists()
    read = python("-c", READ_BACK, tmp_path / "backup.zip", KABINET_DATA=str(tmp_path / "new"), **bucket)
    assert "%PDF A-2026-000001 main" in read.stdout, read.stderr
