import json
from dataclasses import asdict
from datetime import datetime, time
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing import signatures
from billing.signatures import Certificate, MalformedError, Problem, Reason, Revocation, Verification
from offers.hours import KYIV, instant
from portal.management.base import KabinetCommand, date_argument

CAUSES = {
    Problem.ANOTHER_DOCUMENT: _("the signature is of another document."),
    Problem.ALTERED_AFTER_SIGNING: _("something other than signatures was added to the document or changed."),
    Problem.NO_CONTENT: _("the signed document is not in the file. Give it with --content."),
    Problem.NO_CERTIFICATE: _("the signer’s certificate is not in the file. Give it with --certs."),
    Problem.UNSUPPORTED_ALGORITHM: _("the signature uses an algorithm that is unknown or too weak."),
    Problem.BROKEN_SIGNATURE: _("the signature does not match its key or its signed data."),
    Problem.UNKNOWN_ISSUER: _(
        "the certificate leads to no trusted root. Give roots with --trust and issuers with --certs."
    ),
    Problem.INVALID_CHAIN: _("the chain of certificates breaks a rule, or an issuer was not in force."),
    Problem.WRONG_KEY_USAGE: _("the certificate is not meant for signing documents."),
    Problem.REVOKED: _("the certificate or its issuer was revoked."),
    Problem.EXPIRED: _("the certificate had expired."),
    Problem.NOT_YET_VALID: _("the certificate was not yet in force."),
    Reason.NOT_A_SIGNATURE: _("this is not a CAdES, XAdES, ASiC or PAdES signature."),
    Reason.NOT_A_CERTIFICATE: _("this is not a certificate in DER, PEM or p7b."),
    Reason.UNSIGNED: _("there is no signature in the file."),
    Reason.DAMAGED: _("the file is damaged or cut short."),
    Reason.FORBIDDEN_CONSTRUCT: _("the file has a DTD, a repeated name, an outside reference or encryption."),
    Reason.TOO_LARGE: _("the file, a part of it or its document is over the limit on size."),
    Reason.TOO_LARGE_UNPACKED: _("the file is over the limit on size once unpacked."),
    Reason.TOO_DEEP: _("the file is nested too deeply."),
    Reason.TOO_MANY_SIGNERS: _("the file has too many signers."),
    Reason.TOO_MANY_PARTS: _("the file has too many parts."),
}


def moment_argument(text: str) -> datetime:
    """A date stands for noon in Kyiv, and a time without a zone for Kyiv's."""
    noon = instant(date_argument(text[:10]), time(12))
    moment = datetime.fromisoformat(text) if text[10:] else noon
    return moment if moment.tzinfo else moment.replace(tzinfo=KYIV)


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(signatures.MAX_FILE_BYTES + 1)


def _certificates(paths: list[Path]) -> list[Certificate]:
    found = []
    for path in paths:
        try:
            found += signatures.load_certificates(_read(path))
        except MalformedError as error:
            raise CommandError(f"{path}: {CAUSES[error.reason]}") from error
    return found


def _report(verification: Verification) -> dict[str, Any]:
    first = verification.signers[0]
    return {
        "intact": verification.intact,
        "trusted": verification.trusted,
        "revocation": verification.revocation,
        "signer": first.name or None,
        "tax_id": first.tax_id or None,
        "problems": verification.problems,
        "container": verification.container,
        "signers": [{**asdict(signer), "tax_id": signer.tax_id} for signer in verification.signers],
    }


def _refusal(reason: Reason) -> dict[str, Any]:
    return {
        "intact": False,
        "trusted": False,
        "revocation": Revocation.NOT_CHECKED,
        "signer": None,
        "tax_id": None,
        "problems": [reason],
        "container": None,
        "signers": [],
    }


class Command(KabinetCommand):
    help = "Verify a signed file, offline, and print the verdict as JSON. This is not a certified tool."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        files: dict[str, Any] = {"type": Path, "nargs": "+", "action": "extend", "default": []}
        parser.add_argument("file", type=Path, metavar="FILE", help="CAdES, XAdES, ASiC or a signed PDF")
        parser.add_argument("--content", type=Path, metavar="FILE", help="the document that should be signed")
        parser.add_argument("--trust", metavar="CERT", help="trusted roots", **files)
        parser.add_argument("--certs", metavar="FILE", help="intermediate and other certificates", **files)
        parser.add_argument(
            "--at", type=moment_argument, metavar="DATE", help="the date or time of upload; now by default"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        path, content = options["file"], options["content"]
        trust = signatures.TrustStore(_certificates(options["trust"]), _certificates(options["certs"]))
        try:
            report = _report(
                signatures.verify(
                    _read(path),
                    content=_read(content) if content else None,
                    trust=trust,
                    at=options["at"] or timezone.now(),
                )
            )
        except MalformedError as error:
            report = _refusal(error.reason)
        self.stdout.write(json.dumps(report, ensure_ascii=False, indent=2, default=datetime.isoformat))
        if report["problems"]:
            raise CommandError("\n".join(f"{path}: {CAUSES[problem]}" for problem in report["problems"]))
