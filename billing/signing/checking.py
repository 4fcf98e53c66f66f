"""The one call of the verifier, and its codes in the terms that people are told."""

from datetime import datetime

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from billing import signatures
from billing.signatures import Problem as Found
from billing.signatures import Reason
from billing.signing import fetching, trust
from billing.signing.models import Signer
from billing.signing.problems import Problem

_PROBLEMS: dict[Found | Reason, Problem] = {
    Found.ANOTHER_DOCUMENT: Problem.OTHER_DOCUMENT,
    Found.ALTERED_AFTER_SIGNING: Problem.OTHER_DOCUMENT,
    Found.NO_CERTIFICATE: Problem.UNSUPPORTED,
    Found.UNSUPPORTED_ALGORITHM: Problem.UNSUPPORTED,
    Found.BROKEN_SIGNATURE: Problem.BROKEN,
    Found.UNKNOWN_ISSUER: Problem.UNKNOWN_ISSUER,
    Found.INVALID_CHAIN: Problem.UNKNOWN_ISSUER,
    Found.WRONG_KEY_USAGE: Problem.WRONG_KEY,
    Found.REVOKED: Problem.REVOKED,
    Found.EXPIRED: Problem.EXPIRED,
    Found.NOT_YET_VALID: Problem.EXPIRED,
    Reason.NOT_A_SIGNATURE: Problem.NOT_A_SIGNATURE,
    Reason.UNSIGNED: Problem.NOT_A_SIGNATURE,
    Reason.DAMAGED: Problem.BROKEN,
}


def check(data: bytes, pdf: bytes, *, at: datetime) -> tuple[Problem | None, str, list[Signer]]:
    """The problem and its detail, or else the signers. Every signature in the file must be sound."""
    verify = import_string(settings.SIGNATURE_VERIFIER)
    source = fetching if settings.SIGNATURE_FETCH_REVOCATION else None
    try:
        found: signatures.Verification = verify(
            data, content=pdf, trust=trust.store(), at=at, revocation=source
        )
    except signatures.MalformedError as error:
        return _PROBLEMS.get(error.reason, Problem.UNSUPPORTED), "", []
    if not found.signers:
        return Problem.NOT_A_SIGNATURE, "", []
    if not found.valid:
        cause = next(iter(found.problems), Found.BROKEN_SIGNATURE)
        issuers = {each.issuer for each in found.signers if Found.UNKNOWN_ISSUER in each.problems}
        is_named = cause == Found.UNKNOWN_ISSUER
        detail = _("The issuer named in it: %s.") % ", ".join(sorted(issuers))[:300] if is_named else ""
        return _PROBLEMS.get(cause, Problem.UNSUPPORTED), detail, []
    return None, "", [_signer(each) for each in found.signers]


def _signer(found: signatures.Signer) -> Signer:
    return Signer(
        name=found.name,
        organization=found.organisation,
        rnokpp=found.rnokpp,
        edrpou=found.edrpou,
        issuer=found.issuer,
        serial=found.serial,
        root_fingerprint=found.root_fingerprint,
        stamped_at=found.timestamped_at,
        is_revocation_checked=found.revocation == signatures.Revocation.GOOD,
    )
