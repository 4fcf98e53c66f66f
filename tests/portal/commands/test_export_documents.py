from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from billing.documents import files
from tests import builders, pdfs


@pytest.fixture
def act(db, english):
    return builders.settled(builders.contract("okko-4", account="100001")).act


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_months_pdfs_are_written_under_their_accounts_and_annexes_on_request(act, tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    documents = ["100001_2026-03_A-2026-000001.pdf", "100001_2026-03_R-2026-000001.pdf"]

    call_command("export_documents", "2026-03", folder)
    assert names_in(folder) == documents
    assert (folder / documents[0]).read_bytes() == files.pdf(act)

    call_command("export_documents", "2026-03", folder, "--annex")
    assert "Погодинний додаток" in pdfs.text((folder / "100001_2026-03_A-2026-000001_annex.pdf").read_bytes())
    assert capsys.readouterr().out.endswith(": 3.\n")


def test_a_lost_file_fails_the_command_after_the_others_are_written(act, tmp_path):
    files.stored(act, "main", lambda: b"lost")
    Path(default_storage.path(act.files.get().path)).unlink()

    with pytest.raises(CommandError, match="A-2026-000001 is missing"):
        call_command("export_documents", "2026-03", tmp_path / "out")
    assert names_in(tmp_path / "out") == ["100001_2026-03_R-2026-000001.pdf"]


def test_a_month_with_no_documents_is_said_to_have_none(act, tmp_path, capsys):
    call_command("export_documents", "2026-04", tmp_path / "out")

    assert capsys.readouterr().out == "No documents have been issued for 2026-04.\n"


def test_a_file_in_place_of_the_folder_is_named(act, tmp_path):
    (tmp_path / "taken").touch()

    with pytest.raises(CommandError, match="taken"):
        call_command("export_documents", "2026-03", tmp_path / "taken")
