"""X.509 certificates, with the places where Ukrainian ones keep a person's and a company's codes."""

import hashlib
import re
from dataclasses import dataclass, field
from datetime import datetime

from asn1crypto import core, x509

from billing.signatures import der, limits
from billing.signatures.results import MalformedError, Reason

_RNOKPP_ATTRIBUTE = "1.2.804.2.1.1.1.11.1.4.1.1"
_EDRPOU_ATTRIBUTE = "1.2.804.2.1.1.1.11.1.4.2.1"
_COMMON_NAME, _SURNAME, _GIVEN_NAME = "2.5.4.3", "2.5.4.4", "2.5.4.42"
_SERIAL_NUMBER, _ORGANISATION, _ORGANISATION_ID = "2.5.4.5", "2.5.4.10", "2.5.4.97"
_DIRECTORY_ATTRIBUTES = "2.5.29.9"
_UNDERSTOOD_EXTENSIONS = {
    _DIRECTORY_ATTRIBUTES,
    "2.5.29.14",  # subject key identifier
    "2.5.29.15",  # key usage
    "2.5.29.17",  # alternative names
    "2.5.29.19",  # basic constraints
    "2.5.29.31",  # CRL addresses
    "2.5.29.32",  # policies: any is accepted
    "2.5.29.35",  # authority key identifier
    "2.5.29.37",  # extended key usage
    "1.3.6.1.5.5.7.1.3",  # qualified certificate statements
    "1.3.6.1.5.5.7.48.1.5",  # OCSP no-check
}


@dataclass(frozen=True)
class Signed:
    """What an issuer signed, in a certificate, a CRL or an OCSP answer."""

    message: bytes
    algorithm: der.Element
    signature: bytes

    @classmethod
    def of(cls, element: der.Element) -> "Signed":
        message, algorithm, signature, *_ = element
        return cls(message.raw, algorithm, signature.bits)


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
            extensions = extensions_of(next((part[0] for part in optional if part.tag == 0xA3), None))
            self.signed = Signed.of(whole)
            if len(list(whole)) != 3 or algorithm.raw != self.signed.algorithm.raw:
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
            self._read_extensions(x509.Certificate.load(self.der))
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

    def _read_extensions(self, parsed: x509.Certificate) -> None:
        usage, purposes = parsed.key_usage_value, parsed.extended_key_usage_value
        self.is_ca: bool = bool(parsed.ca)
        self.path_length: int | None = parsed.max_path_length
        self.key_usage: frozenset[str] = frozenset(usage.native if usage else ())
        self.purposes: frozenset[str] = frozenset(purposes.native if purposes else ())
        self.key_id: bytes | None = parsed.key_identifier
        self.issuer_key_id: bytes | None = parsed.authority_key_identifier
        self.ocsp_urls: list[str] = _web_addresses(
            [
                entry["access_location"]
                for entry in parsed.authority_information_access_value or ()
                if entry["access_method"].native == "ocsp"
            ]
        )
        self.crl_urls: list[str] = _list_addresses(parsed.crl_distribution_points_value)
        self.delta_crl_urls: list[str] = _list_addresses(parsed.freshest_crl_value)

    @property
    def serial(self) -> str:
        return f"{self.serial_number:X}"

    @property
    def is_self_signed(self) -> bool:
        """Whether it names itself as its issuer, and its own key confirms that."""
        from billing.signatures.algorithms import issued_by

        return self.subject_der == self.issuer_der and issued_by(self.signed, self.key_info)

    def in_force(self, at: datetime) -> bool:
        return self.valid_from <= at <= self.valid_until


def _text(value: der.Element) -> str:
    text = core.load(value.raw).native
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


def _web_addresses(names: list[x509.GeneralName]) -> list[str]:
    addresses = [
        name.chosen.contents.decode("latin-1") for name in names if name.name == "uniform_resource_identifier"
    ]
    return [address for address in addresses if re.fullmatch(r"https?://[!-~]+", address)]


def _list_addresses(points: x509.CRLDistributionPoints | None) -> list[str]:
    places = [point["distribution_point"] for point in points or ()]
    return _web_addresses(
        [name for place in places if place and place.name == "full_name" for name in place.chosen]
    )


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
