"""Tells containers apart by their content, and judges each signature that their readers find."""

from datetime import datetime

from billing.signatures import der, limits
from billing.signatures.containers import cades
from billing.signatures.evidence import Evidence, Signature
from billing.signatures.results import (
    Container,
    MalformedError,
    Problem,
    Reason,
    Revocation,
    Signer,
    Verification,
    in_order,
)
from billing.signatures.revocation import RevocationCheck, RevocationSource
from billing.signatures.timestamps import attestation
from billing.signatures.trust import TrustStore

_SERVICE_PURPOSES = {"time_stamping", "ocsp_signing"}
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def verify(
    data: bytes,
    *,
    content: bytes | None,
    trust: TrustStore,
    at: datetime,
    revocation: RevocationSource | None = None,
) -> Verification:
    """Judge every signature in `data` as a signature of exactly `content`.

    Without `content`, the document inside the container stands for it. `at` is the time of the upload.
    Raises `MalformedError` for a file that holds no readable signature or is over a limit.
    """
    limits.require_at_most(max(len(data), len(content or b"")), limits.MAX_FILE_BYTES, Reason.TOO_LARGE)
    evidence = Evidence(trust)
    with der.reading():
        container, signatures = _read(data, content, evidence)
    limits.require_at_most(max(len(each.stamps) for each in signatures), limits.MAX_TIMESTAMPS)
    check = RevocationCheck(evidence, revocation)
    return Verification(container, tuple(_judge(each, evidence, check, at) for each in signatures))


def _read(data: bytes, content: bytes | None, evidence: Evidence) -> tuple[Container, list[Signature]]:
    # pyHanko and lxml are slow to import, and most files need neither.
    if data.startswith(b"%PDF-"):
        from billing.signatures.containers import pades

        return Container.PADES, pades.read(data, content, evidence)
    if data.startswith(b"PK"):
        from billing.signatures.containers import asic

        return asic.read(data, content, evidence)
    if data.removeprefix(_BYTE_ORDER_MARK).lstrip().startswith(b"<"):
        from billing.signatures.containers import xades

        return Container.XADES, xades.read(data, content, lambda name: content, evidence)
    values = der.unarmoured(data)
    if len(values) != 1:
        raise MalformedError(Reason.NOT_A_SIGNATURE)
    signed_data = cades.SignedData(values[0])
    container = Container.CADES_DETACHED if signed_data.content is None else Container.CADES_ENVELOPED
    return container, cades.read(signed_data, content, evidence)


def _trusted_time(signature: Signature, evidence: Evidence, check: RevocationCheck) -> datetime | None:
    attestations = filter(None, (attestation(stamp, evidence) for stamp in signature.stamps))
    for each in sorted(attestations, key=lambda each: each.at):
        chain = evidence.trust.chain(each.service, each.at)
        if not chain.problems and check.of_chain(chain.certificates, each.at) is not Revocation.REVOKED:
            return each.at
    return None


def _judge(signature: Signature, evidence: Evidence, check: RevocationCheck, at: datetime) -> Signer:
    certificate = signature.certificate
    if certificate is None:
        return Signer(intact=False, trusted=False, problems=in_order(signature.problems))
    timestamped_at = _trusted_time(signature, evidence, check)
    judged_at = timestamped_at or at
    chain = evidence.trust.chain(certificate, judged_at)
    doubts = set(chain.problems)
    if "non_repudiation" not in certificate.key_usage or certificate.purposes & _SERVICE_PURPOSES:
        doubts.add(Problem.WRONG_KEY_USAGE)
    revocation = Revocation.NOT_CHECKED if doubts else check.of_chain(chain.certificates, judged_at)
    if revocation is Revocation.REVOKED:
        doubts.add(Problem.REVOKED)
    return Signer(
        intact=not signature.problems,
        trusted=not doubts,
        revocation=revocation,
        problems=in_order(signature.problems | doubts),
        name=certificate.subject,
        organisation=certificate.organisation,
        rnokpp=certificate.rnokpp,
        edrpou=certificate.edrpou,
        issuer=certificate.issuer,
        serial=certificate.serial,
        fingerprint=certificate.fingerprint,
        root_fingerprint=chain.certificates[-1].fingerprint if chain.certificates else "",
        valid_from=certificate.valid_from,
        valid_until=certificate.valid_until,
        algorithm=str(signature.scheme or ""),
        timestamped_at=timestamped_at,
        claimed_at=signature.claimed_at,
    )
