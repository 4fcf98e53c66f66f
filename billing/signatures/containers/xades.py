"""XAdES: a signature of files beside it, or of a document inside it in base64."""

import re
from collections.abc import Callable
from urllib.parse import unquote

from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature

from billing.signatures import limits
from billing.signatures.algorithms import Family, UnsupportedAlgorithmError
from billing.signatures.certificates import Certificate
from billing.signatures.containers import markup
from billing.signatures.containers.markup import Node, decoded, every, only
from billing.signatures.evidence import Evidence, Signature, Stamp, readable_certificates
from billing.signatures.results import MalformedError, Problem, Reason

_BASE64 = markup.NAMESPACES["ds"] + "base64"
_PROPERTIES = "ds:Object/xades:QualifyingProperties"
_UNSIGNED = f"{_PROPERTIES}/xades:UnsignedProperties/xades:UnsignedSignatureProperties"
_MAX_SIGNED_INFO_BYTES = 64 * 1024

#: Gives the file of a name, or None if it is not at hand.
Files = Callable[[str], bytes | None]


def leads_out(name: str) -> bool:
    steps = name.replace("\\", "/").split("/")
    return not steps[0] or ".." in steps


def file_name(uri: str) -> str:
    """Raises `MalformedError` for an address that leads out of the container."""
    name = unquote(uri).removeprefix("./")
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]*:", uri) or leads_out(name):
        raise MalformedError(Reason.FORBIDDEN_CONSTRUCT)
    return name


def read(data: bytes, content: bytes | None, files: Files, evidence: Evidence) -> list[Signature]:
    root = markup.parse(data)
    nodes = list(root.iter(f"{{{markup.NAMESPACES['ds']}}}Signature"))
    if not nodes:
        raise MalformedError(Reason.NOT_A_SIGNATURE)
    evidence.count_signers(len(nodes))
    by_id: dict[str, Node] = {}
    for node in root.iter("*"):
        for value in {node.get(name, "") for name in ("Id", "ID", "id")} - {""}:
            if by_id.setdefault(value, node) is not node:
                raise MalformedError(Reason.FORBIDDEN_CONSTRUCT)
    return [_Reader(node, by_id, files, evidence).signature_of(content) for node in nodes]


class _Reader:
    def __init__(self, node: Node, by_id: dict[str, Node], files: Files, evidence: Evidence) -> None:
        self.node, self.by_id, self.files, self.evidence = node, by_id, files, evidence
        self.signed_info = only(node, "ds:SignedInfo")
        self.value = only(node, "ds:SignatureValue")
        self.properties = only(node, f"{_PROPERTIES}/xades:SignedProperties")
        self.signature = Signature()

    def signature_of(self, content: bytes | None) -> Signature:
        self.evidence.add_revocation(
            crls=self._unsigned_values("EncapsulatedCRLValue"),
            ocsp_answers=self._unsigned_values("EncapsulatedOCSPValue"),
        )
        for time in every(self.properties, "xades:SignedSignatureProperties/xades:SigningTime"):
            self.signature.claimed_at = markup.instant(time)
        with self.signature.checking():
            self._check_key()
            self._check_references(content)
            self._collect_stamps()
        return self.signature

    def _unsigned_values(self, name: str) -> list[bytes]:
        return [decoded(node) for node in every(self.node, f"{_UNSIGNED}//xades:{name}")]

    def _certificate(self) -> Certificate | None:
        """The one in KeyInfo that the signed properties name."""
        carried = [decoded(node) for node in every(self.node, "ds:KeyInfo/ds:X509Data/ds:X509Certificate")]
        self.evidence.add_certificates(carried + self._unsigned_values("EncapsulatedX509Certificate"))
        candidates = readable_certificates(dict.fromkeys(carried))
        names = every(self.properties, "xades:SignedSignatureProperties/*/xades:Cert/xades:CertDigest")
        limits.require_at_most(len(names), limits.MAX_CHAIN_LENGTH)
        for name in names:
            for candidate in candidates:
                if self.evidence.has_digest(candidate.der, *markup.digest_in(name), candidate):
                    return candidate
        self.signature.problems.add(Problem.BROKEN_SIGNATURE if candidates else Problem.NO_CERTIFICATE)
        return None

    def _check_key(self) -> None:
        certificate = self.signature.certificate = self._certificate()
        scheme = self.signature.scheme = markup.scheme_named(only(self.signed_info, "ds:SignatureMethod"))
        message = markup.canonical(self.signed_info, only(self.signed_info, "ds:CanonicalizationMethod"))
        limits.require_at_most(len(message), _MAX_SIGNED_INFO_BYTES, Reason.TOO_LARGE)
        value = decoded(self.value)
        if scheme.family is Family.ECDSA:
            half = len(value) // 2
            value = encode_dss_signature(int.from_bytes(value[:half]), int.from_bytes(value[half:]))
        if certificate:
            self.signature.require(scheme.verifies(certificate.key_info, message, value))

    def _check_references(self, content: bytes | None) -> None:
        signature = self.signature
        references = every(self.signed_info, "ds:Reference")
        limits.require_at_most(len(references), limits.MAX_ARCHIVE_FILES)
        documents, properties_are_signed = [], False
        for reference in references:
            target, data = self._resolve(reference)
            if target is not None and data:
                self.evidence.count_work(data)
            if data is None:
                signature.problems.add(Problem.NO_CONTENT)
            elif not signature.problems:
                signature.require(
                    self.evidence.has_digest(data, *markup.digest_in(reference), signature.certificate),
                    Problem.ANOTHER_DOCUMENT if target is None else Problem.BROKEN_SIGNATURE,
                )
            if target is self.properties:
                properties_are_signed = True
            else:
                documents.append(data)
        signature.require(properties_are_signed and bool(documents))
        signature.require(content is None or content in documents, Problem.ANOTHER_DOCUMENT)

    def _resolve(self, reference: Node) -> tuple[Node | None, bytes | None]:
        """The element that is referred to, unless it is a file, and the bytes that the digest is of."""
        uri = reference.get("URI", "")
        transforms = every(reference, "ds:Transforms/ds:Transform")
        is_inside = uri.startswith("#")
        if not uri or len(transforms) > (1 if is_inside else 0):
            raise UnsupportedAlgorithmError
        if not is_inside:
            return None, self.files(file_name(uri))
        target = self.by_id[uri[1:]]
        transform = transforms[0] if transforms else None
        if transform is not None and transform.get("Algorithm") == _BASE64:
            if target is self.properties:
                raise MalformedError(Reason.FORBIDDEN_CONSTRUCT)
            return target, decoded(target)
        return target, markup.canonical(target, transform)

    def _collect_stamps(self) -> None:
        stamps = every(self.node, f"{_UNSIGNED}/xades:SignatureTimeStamp")
        limits.require_at_most(len(stamps), limits.MAX_TIMESTAMPS)
        for stamp in stamps:
            subject = markup.canonical(
                self.value, next(iter(every(stamp, "ds:CanonicalizationMethod")), None)
            )
            tokens = every(stamp, "xades:EncapsulatedTimeStamp")
            self.signature.stamps += [Stamp(decoded(token), subject) for token in tokens]
