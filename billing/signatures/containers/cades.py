"""CMS SignedData: a CAdES file, and the inside of ASiC, PAdES and time-stamp tokens."""

from billing.signatures import der, limits
from billing.signatures.algorithms import Hash, Scheme, hash_named
from billing.signatures.certificates import Certificate
from billing.signatures.evidence import Evidence, Signature, Stamp
from billing.signatures.results import MalformedError, Problem, Reason

_SIGNED_DATA = "1.2.840.113549.1.7.2"
_PKCS9 = "1.2.840.113549.1.9"
_CONTENT_TYPE, _MESSAGE_DIGEST, _SIGNING_TIME = f"{_PKCS9}.3", f"{_PKCS9}.4", f"{_PKCS9}.5"
_SIGNING_CERTIFICATE = {f"{_PKCS9}.16.2.12": Hash.SHA1, f"{_PKCS9}.16.2.47": Hash.SHA256}
_TIME_STAMP, _CERTIFICATE_VALUES = f"{_PKCS9}.16.2.14", f"{_PKCS9}.16.2.23"
_REVOCATION_VALUES, _PDF_REVOCATION_VALUES = f"{_PKCS9}.16.2.24", "1.2.840.113583.1.1.8"
_MAX_SIGNED_ATTRIBUTES_BYTES = limits.MIB

Attributes = dict[str, list[der.Element]]


class SignedData:
    def __init__(self, data: bytes) -> None:
        with der.reading(Reason.NOT_A_SIGNATURE):
            # Told by its start, so that a signature cut short is called damaged.
            header = 2 + (data[1] & 0x7F if data[1] > 0x80 else 0)
            if data[0] != der.SEQUENCE or der.first(data[header:]).oid != _SIGNED_DATA:
                raise MalformedError(Reason.NOT_A_SIGNATURE)
        self._fields = der.parse(data)[1][0]
        _, _, (kind, *inside), *_, signers = self._fields
        self.content_type = kind.oid
        self.content = inside[0][0].octets if inside else None
        self._signers = list(signers)
        if not self._signers:
            raise MalformedError(Reason.UNSIGNED)
        limits.require_at_most(len(self._signers), limits.MAX_SIGNERS, Reason.TOO_MANY_SIGNERS)

    def __len__(self) -> int:
        return len(self._signers)

    def signatures(self, content: bytes | None, evidence: Evidence) -> list[Signature]:
        """Each signer's signature of `content`, or of the content inside if none is given."""
        answers = self._fields.tagged(der.FIELD_1)
        evidence.add_certificates(member.raw for member in self._fields.tagged(der.FIELD_0))
        evidence.add_revocation(
            crls=[answer.raw for answer in answers if answer.tag == der.SEQUENCE],
            ocsp_answers=[answer[1].raw for answer in answers if answer.tag == der.FIELD_1],
        )
        return [self._signature(signer, content, evidence) for signer in self._signers]

    def _signature(self, signer: der.Element, content: bytes | None, evidence: Evidence) -> Signature:
        _, identifier, digest_algorithm, *rest = signer
        if rest[0].tag != der.FIELD_0:
            return Signature(problems={Problem.BROKEN_SIGNATURE})
        signed_part, algorithm, value, *unsigned_part = rest
        limits.require_at_most(len(signed_part.raw), _MAX_SIGNED_ATTRIBUTES_BYTES, Reason.TOO_LARGE)
        signed = _attributes(signed_part)
        unsigned = _attributes(unsigned_part[0]) if unsigned_part else {}
        _collect(signed, unsigned, evidence)
        signature = Signature(
            stamps=[Stamp(token.raw, value.octets) for token in unsigned.get(_TIME_STAMP, [])]
        )
        if _SIGNING_TIME in signed:
            signature.claimed_at = signed[_SIGNING_TIME][0].instant
        candidates = [each for each in evidence.trust if _is_identified(each, identifier)]
        signature.require(bool(candidates), Problem.NO_CERTIFICATE)
        signature.require([kind.oid for kind in signed.get(_CONTENT_TYPE, [])] == [self.content_type])
        with signature.checking():
            if candidates:
                named = next((each for each in candidates if _is_named(each, signed, evidence)), None)
                signature.require(named is not None)
                signature.certificate = named or candidates[0]
            kind = hash_named(digest_algorithm)
            signature.scheme = Scheme.named(algorithm, kind)
            if signature.certificate:
                message = bytes([der.SET]) + signed_part.raw[1:]
                key_info = signature.certificate.key_info
                signature.require(signature.scheme.verifies(key_info, message, value.octets))
            self._check_content(signature, content, kind, signed.get(_MESSAGE_DIGEST, []), evidence)
        return signature

    def _check_content(
        self,
        signature: Signature,
        content: bytes | None,
        kind: Hash,
        digests: list[der.Element],
        evidence: Evidence,
    ) -> None:
        covered = content if self.content is None else self.content
        if len(digests) != 1:
            signature.problems.add(Problem.BROKEN_SIGNATURE)
        elif covered is None:
            signature.problems.add(Problem.NO_CONTENT)
        elif content is not None and covered != content:
            signature.problems.add(Problem.ANOTHER_DOCUMENT)
        elif Problem.BROKEN_SIGNATURE not in signature.problems:
            signature.require(
                evidence.has_digest(covered, kind, digests[0].octets, signature.certificate),
                Problem.ANOTHER_DOCUMENT if self.content is None else Problem.BROKEN_SIGNATURE,
            )


def _attributes(part: der.Element) -> Attributes:
    found: Attributes = {}
    for kind, values in part:
        found.setdefault(kind.oid, []).extend(values)
    return {oid: values for oid, values in found.items() if values}


def _collect(signed: Attributes, unsigned: Attributes, evidence: Evidence) -> None:
    evidence.add_certificates(
        member.raw for values in unsigned.get(_CERTIFICATE_VALUES, []) for member in values
    )
    for values in unsigned.get(_REVOCATION_VALUES, []) + signed.get(_PDF_REVOCATION_VALUES, []):
        evidence.add_revocation(
            crls=[crl.raw for group in values.tagged(der.FIELD_0) for crl in group],
            ocsp_answers=[answer.raw for group in values.tagged(der.FIELD_1) for answer in group],
        )


def _is_identified(certificate: Certificate, identifier: der.Element) -> bool:
    if identifier.tag != der.SEQUENCE:
        return certificate.key_id == identifier.body
    issuer, serial = identifier
    return certificate.issuer_der == issuer.raw and certificate.serial_number == serial.integer


def _is_named(certificate: Certificate, signed: Attributes, evidence: Evidence) -> bool:
    """Whether it is the certificate that the signed attributes name, if they name one."""
    for oid, default in _SIGNING_CERTIFICATE.items():
        for value in signed.get(oid, []):
            first, *rest = value[0][0]
            kind, digest = (
                (hash_named(first, allow_sha1=True), rest[0])
                if first.tag == der.SEQUENCE
                else (default, first)
            )
            if not evidence.has_digest(certificate.der, kind, digest.octets, certificate):
                return False
    return True


def read(signed_data: SignedData, content: bytes | None, evidence: Evidence) -> list[Signature]:
    """The signatures of parties, which count towards the limit on signers."""
    evidence.count_signers(len(signed_data))
    return signed_data.signatures(content, evidence)
