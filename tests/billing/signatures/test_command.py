import json
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from billing.signatures import Problem, Reason
from portal.management.commands.verify_signature import CAUSES
from tests.billing.signatures.pki import DOCUMENT, ROOT, cades, party

ARGUMENTS = ["act.p7s", "--content", "act.pdf", "--trust", "root.cer", "--certs", "issuer.cer"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch, english):
    monkeypatch.chdir(tmp_path)
    issuer = party("Надавач", ROOT, ca=True)
    signer = party("Споживач 1 (приклад)", issuer, subject={"serial_number": "TINUA-1234567899"})
    Path("act.p7s").write_bytes(cades(signer))
    Path("act.pdf").write_bytes(DOCUMENT)
    Path("root.cer").write_bytes(ROOT.certificate.der)
    Path("issuer.cer").write_bytes(issuer.certificate.der)


@pytest.mark.parametrize("at", ["2026-04-08", "2026-04-08T10:30", "2026-04-08T10:30:00Z"])
def test_a_good_signature_is_reported_as_json(at, capsys):
    call_command("verify_signature", *ARGUMENTS, "--at", at)
    report = json.loads(capsys.readouterr().out)

    assert [report[key] for key in ("intact", "trusted", "revocation")] == [True, True, "not_checked"]
    assert (report["signer"], report["tax_id"]) == ("Споживач 1 (приклад)", "1234567899")
    assert report["signers"][0]["valid_until"] == "2027-02-02T12:00:00+00:00"


@pytest.mark.parametrize(
    ("arguments", "intact", "problem", "cause"),
    [
        ([*ARGUMENTS, "--at", "2030-01-01"], True, "expired", "had expired"),
        ([*ARGUMENTS[:3], "--at", "2026-04-08"], True, "unknown_issuer", "no trusted root"),
        (["act.pdf"], False, "not_a_signature", "act.pdf: this is not a CAdES"),
    ],
)
def test_a_failure_names_its_cause_and_still_prints_json(arguments, intact, problem, cause, capsys):
    with pytest.raises(CommandError, match=cause):
        call_command("verify_signature", *arguments)
    report = json.loads(capsys.readouterr().out)

    assert (report["intact"], report["trusted"], report["problems"]) == (intact, False, [problem])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.p7s"], "no such file"),
        (["act.p7s", "--trust", "act.pdf"], "act.pdf: this is not a certificate"),
        (["act.p7s", "--at", "yesterday"], "is not a date"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("verify_signature", *arguments)


def test_every_code_has_its_words():
    assert set(CAUSES) == {*Problem, *Reason}
