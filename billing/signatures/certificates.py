"""X.509 certificates, with the places where Ukrainian ones keep a person's and a company's codes."""

import hashlib
import re
from dataclasses import dataclass, field
from datetime import datetime

from asn1crypto import core, x509

from billing.signatures import der, limits
from billing.signatures.algorithms import Signed
from billing.signatures.results import MalformedError, Reason

_RNOKPP_ATTRIBUTE = "1.2.804.2.1.1.1.11.1.4.1.1"
_EDRPOU_ATTRIBUTE = "1.2.804.2.1.1.1.11.1.4.2.1"
_COMMON_NAME, _SURNAME, _GIVEN_NAME = "2.5.4.3", "2.5.4.4", "2.5.4.42"
_SERIAL_NUMBER, _ORGANISATION, _ORGANISATION_ID = "2.5.4.5", "2.5.4.10", "2.5.4.97"
_DIRECTORY_ATTRIBUTES = "2.5.29.9"
_KEY_ID, _KEY_USAGE, _CONSTRAINTS, _CRL_ADDRESSES = "2.5.29.14", "2.5.29.15", "2.5.29.19", "2.5.29.31"
_ISSUER_KEY_ID, _PURPOSES, _DELTA_ADDRESSES = "2.5.29.35", "2.5.29.37", "2.5.29.46"
_ISSUER_ACCESS, _OCSP_ACCESS = "1.3.6.1.5.5.7.1.1", "1.3.6.1.5.5.7.48.1"
_UNDERSTOOD_EXTENSIONS = {
    _DIRECTORY_ATTRIBUTES,
    _KEY_USAGE,
    _CONSTRAINTS,
    _CRL_ADDRESSES,
    _PURPOSES,
    "2.5.29.17",  # alternative names
    "2.5.29.32",  # policies: any is accepted
    "1.3.6.1.5.5.7.1.3",  # qualified certificate statements
    "1.3.6.1.5.5.7.48.1.5",  # OCSP no-check
}
_BARE_KEY_ID, _URI = 0x80, 0x86


@dataclass(frozen=True)
class Extension:
    critical: bool
    value: bytes


def extensions_of(sequence: der.Element | None) -> dict[str, Extension]:
    found = {}
    for oid, *flag, value in sequence or ():
        if oid.oid in found:
            raise ValueError("An extension is repeated.")
        found[oid.oid] = Extension(bool(flag) and any(flag[0].body), value.octets)
    return found


@dataclass(unsafe_hash=True)
class Certificate:
    """A certificate, read in full at once. Raises `MalformedError` if `der` is anything else."""

    der: bytes = field(repr=False)
    subject: str = field(init=False, compare=False)

    def __post_init__(self) -> None:
        limits.require_at_most(len(self.der), limits.MAX_CERTIFICATE_BYTES, Reason.TOO_LARGE)
        with der.reading(Reason.NOT_A_CERTIFICATE):
            whole = der.parse(self.der)
            self.der = whole.raw
            fields = [part for part in whole[0] if part.tag != der.FIELD_0]
            serial, algorithm, issuer, validity, subject, key, *optional = fields
            extensions = extensions_of(next((part[0] for part in optional if part.tag == der.FIELD_3), None))
            self.signed = Signed.of(whole)
            if (
                whole.tag != der.SEQUENCE
                or len(list(whole)) != 3
                or algorithm.raw != self.signed.algorithm.raw
            ):
                raise ValueError("The unsigned part of the certificate is not as the signed part says.")
            self.fingerprint: str = hashlib.sha256(self.der).hexdigest()
            self.serial_number: int = serial.integer
            self.valid_from: datetime = validity[0].instant
            self.valid_until: datetime = validity[1].instant
            self.key_info: bytes = key.raw
            self.key_bits: bytes = key[1].bits
            self.subject_der: bytes = subject.raw
            self.issuer_der: bytes = issuer.raw
            self.issuer: str = _title(_name_parts(issuer))
            self._read_identity(_name_parts(subject), extensions.get(_DIRECTORY_ATTRIBUTES))
            self._read_extensions(extensions)
            self.has_unknown_critical_extension: bool = any(
                extension.critical and oid not in _UNDERSTOOD_EXTENSIONS
                for oid, extension in extensions.items()
            )

    def _read_identity(self, name: dict[str, str], directory: Extension | None) -> None:
        codes = {
            kind.oid: _text(value)
            for kind, values in (der.parse(directory.value) if directory else ())
            if kind.oid in (_RNOKPP_ATTRIBUTE, _EDRPOU_ATTRIBUTE)
            for value in values
        }
        self.subject = _title(name)
        self.organisation: str = name.get(_ORGANISATION, "")
        self.rnokpp: str = _code(name.get(_SERIAL_NUMBER, ""), "TINUA-", codes.get(_RNOKPP_ATTRIBUTE, ""))
        self.edrpou: str = _code(name.get(_ORGANISATION_ID, ""), "NTRUA-", codes.get(_EDRPOU_ATTRIBUTE, ""))

    def _read_extensions(self, extensions: dict[str, Extension]) -> None:
        def parts(oid: str) -> list[der.Element]:
            return list(der.first(extensions[oid].value)) if oid in extensions else []

        usage, key_id = extensions.get(_KEY_USAGE), extensions.get(_KEY_ID)
        self.is_ca: bool = any(part.tag == der.BOOLEAN and any(part.body) for part in parts(_CONSTRAINTS))
        self.path_length: int | None = next(
            (part.integer for part in parts(_CONSTRAINTS) if part.tag == der.INTEGER), None
        )
        self.key_usage: set[str] = x509.KeyUsage.load(usage.value).native if usage else set()
        self.purposes: set[str] = {x509.KeyPurposeId.map(purpose.oid) for purpose in parts(_PURPOSES)}
        self.key_id: bytes | None = der.first(key_id.value).octets if key_id else None
        self.issuer_key_id: bytes | None = next(
            (part.body for part in parts(_ISSUER_KEY_ID) if part.tag == _BARE_KEY_ID), None
        )
        self.ocsp_urls: list[str] = _web_addresses(
            [place for method, place in parts(_ISSUER_ACCESS) if method.oid == _OCSP_ACCESS]
        )
        self.crl_urls: list[str] = list_addresses(parts(_CRL_ADDRESSES))
        self.delta_crl_urls: list[str] = list_addresses(parts(_DELTA_ADDRESSES))

    @property
    def serial(self) -> str:
        return f"{self.serial_number:X}"

    @property
    def is_self_signed(self) -> bool:
        """Whether it names itself as its issuer, and its own key confirms that."""
        return self.subject_der == self.issuer_der and self.signed.is_by(self.key_info, allow_sha1=True)

    def in_force(self, at: datetime) -> bool:
        return self.valid_from <= at <= self.valid_until


def _text(value: der.Element) -> str:
    parsed = core.load(value.raw)
    text = parsed.native if isinstance(parsed, core.AbstractString) else None
    return "".join(filter(str.isprintable, " ".join(text.split()))) if isinstance(text, str) else ""


def _name_parts(name: der.Element) -> dict[str, str]:
    wanted = (_COMMON_NAME, _SURNAME, _GIVEN_NAME, _SERIAL_NUMBER, _ORGANISATION, _ORGANISATION_ID)
    return {kind.oid: _text(value) for group in name for kind, value in group if kind.oid in wanted}


def _title(name: dict[str, str]) -> str:
    person = f"{name.get(_SURNAME, '')} {name.get(_GIVEN_NAME, '')}".strip()
    return name.get(_COMMON_NAME) or person or name.get(_ORGANISATION, "")


def _code(in_name: str, prefix: str, in_attribute: str) -> str:
    """The code from either place. Zeros are how some issuers write that there is none."""
    code = (in_name.removeprefix(prefix) if in_name.startswith(prefix) else "") or in_attribute
    return code if code.strip("0") else ""


def _web_addresses(names: list[der.Element]) -> list[str]:
    addresses = [name.body.decode("latin-1") for name in names if name.tag == _URI]
    return [address for address in addresses if re.fullmatch(r"https?://[!-~]+", address)]


def list_addresses(points: list[der.Element]) -> list[str]:
    """The web addresses in CRL distribution points."""
    places = [place for point in points for place in point.tagged(der.FIELD_0) if place.tag == der.FIELD_0]
    return _web_addresses([name for place in places for name in place])


def load_certificates(data: bytes) -> list[Certificate]:
    """The distinct certificates in a DER, PEM or p7b file. Raises `MalformedError` if there is none."""
    limits.require_at_most(len(data), limits.MAX_FILE_BYTES, Reason.TOO_LARGE)
    found: list[Certificate] = []
    with der.reading(Reason.NOT_A_CERTIFICATE):
        for value in der.unarmoured(data):
            top = der.first(value)
            members = top[1][0].tagged(der.FIELD_0) if top[0].tag == der.OID else [top]
            found += [Certificate(member.raw) for member in members if member.tag == der.SEQUENCE]
    if not found:
        raise MalformedError(Reason.NOT_A_CERTIFICATE)
    return list(dict.fromkeys(found))
