"""The hashes and signature schemes that are accepted, under their names in ASN.1."""

import hashlib
from dataclasses import dataclass
from enum import StrEnum

from asn1crypto import algos
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa

from billing.signatures import der
from billing.signatures.national import dstu, gost, kupyna

#: Some real keys of "2048 bits" are a bit short.
_RSA_BITS = range(2040, 8193)
_MIN_CURVE_BITS = 256


class UnsupportedAlgorithmError(ValueError):
    """An algorithm or key is unknown or too weak."""


class Hash(StrEnum):
    GOST = "GOST 34.311"
    KUPYNA_256 = "Kupyna-256"
    KUPYNA_384 = "Kupyna-384"
    KUPYNA_512 = "Kupyna-512"
    SHA1 = "SHA-1"
    SHA256 = "SHA-256"
    SHA384 = "SHA-384"
    SHA512 = "SHA-512"

    def of(self, data: bytes, sbox: bytes = gost.DEFAULT_SBOX) -> bytes:
        if self is Hash.GOST:
            return gost.digest(data, sbox)
        family, bits = self.split("-")
        return kupyna.digest(data, int(bits)) if family == "Kupyna" else hashlib.new(self.name, data).digest()


class Family(StrEnum):
    DSTU = "DSTU 4145"
    ECDSA = "ECDSA"
    RSA = "RSA"


_UA = "1.2.804.2.1.1.1.1"
HASH_OIDS = {
    Hash.GOST: f"{_UA}.2.1",
    Hash.KUPYNA_256: f"{_UA}.2.2.1",
    Hash.KUPYNA_384: f"{_UA}.2.2.2",
    Hash.KUPYNA_512: f"{_UA}.2.2.3",
    Hash.SHA1: "1.3.14.3.2.26",
    Hash.SHA256: "2.16.840.1.101.3.4.2.1",
    Hash.SHA384: "2.16.840.1.101.3.4.2.2",
    Hash.SHA512: "2.16.840.1.101.3.4.2.3",
}
_HASHES = {oid: kind for kind, oid in HASH_OIDS.items()}
_RSA_PSS = "1.2.840.113549.1.1.10"
_SCHEMES: dict[str, tuple[Family, Hash | None]] = {
    f"{_UA}.3.1.1": (Family.DSTU, Hash.GOST),
    f"{_UA}.3.6.1": (Family.DSTU, Hash.KUPYNA_256),
    f"{_UA}.3.6.1.1": (Family.DSTU, Hash.KUPYNA_256),
    f"{_UA}.3.6.2": (Family.DSTU, Hash.KUPYNA_384),
    f"{_UA}.3.6.2.1": (Family.DSTU, Hash.KUPYNA_384),
    f"{_UA}.3.6.3": (Family.DSTU, Hash.KUPYNA_512),
    f"{_UA}.3.6.3.1": (Family.DSTU, Hash.KUPYNA_512),
    "1.2.840.10045.2.1": (Family.ECDSA, None),
    "1.2.840.10045.4.3.2": (Family.ECDSA, Hash.SHA256),
    "1.2.840.10045.4.3.3": (Family.ECDSA, Hash.SHA384),
    "1.2.840.10045.4.3.4": (Family.ECDSA, Hash.SHA512),
    "1.2.840.113549.1.1.1": (Family.RSA, None),
    "1.2.840.113549.1.1.5": (Family.RSA, Hash.SHA1),
    "1.2.840.113549.1.1.11": (Family.RSA, Hash.SHA256),
    "1.2.840.113549.1.1.12": (Family.RSA, Hash.SHA384),
    "1.2.840.113549.1.1.13": (Family.RSA, Hash.SHA512),
}
_LIBRARY_HASHES: dict[Hash, hashes.HashAlgorithm] = {
    Hash.SHA1: hashes.SHA1(),
    Hash.SHA256: hashes.SHA256(),
    Hash.SHA384: hashes.SHA384(),
    Hash.SHA512: hashes.SHA512(),
}


def hash_named(identifier: der.Element, *, allow_sha1: bool = False) -> Hash:
    """SHA-1 is for naming a certificate, never for proving what was signed."""
    kind = _HASHES.get(identifier[0].oid)
    if kind is None or (kind is Hash.SHA1 and not allow_sha1):
        raise UnsupportedAlgorithmError
    return kind


@dataclass(frozen=True)
class Scheme:
    family: Family
    hash: Hash
    #: The length of the salt, if the scheme is RSA-PSS.
    salt_bytes: int | None = None

    def __str__(self) -> str:
        return f"{self.family} + {self.hash}"

    @classmethod
    def named(cls, identifier: der.Element, otherwise: Hash | None = None) -> "Scheme":
        """`otherwise` is the hash for an identifier that names only the kind of key."""
        if identifier[0].oid == _RSA_PSS:
            parameters = identifier[1]
            salt_bytes = algos.RSASSAPSSParams.load(parameters.raw)["salt_length"].native
            return cls(Family.RSA, hash_named(parameters.tagged(der.FIELD_0)[0]), salt_bytes)
        family, kind = _SCHEMES.get(identifier[0].oid, (None, None))
        kind = kind or otherwise
        if family is None or kind is None:
            raise UnsupportedAlgorithmError
        return cls(family, kind)

    def verifies(
        self, key_info: bytes, message: bytes, signature: bytes, *, allow_sha1: bool = False
    ) -> bool:
        """Raises `UnsupportedAlgorithmError` where it cannot tell."""
        if self.hash is Hash.SHA1 and not allow_sha1:
            raise UnsupportedAlgorithmError
        try:
            if self.family is Family.DSTU:
                if (key := dstu.public_key(key_info)) is None:
                    raise UnsupportedAlgorithmError
                return key.verifies(self.hash.of(message, dstu.sbox_of(key_info)), signature)
            self._verify_by_library(key_info, message, signature)
        except (UnsupportedAlgorithm, UnsupportedAlgorithmError) as error:
            raise UnsupportedAlgorithmError from error
        except (InvalidSignature, *der.FAULTS):
            return False
        return True

    def _verify_by_library(self, key_info: bytes, message: bytes, signature: bytes) -> None:
        key = serialization.load_der_public_key(key_info)
        kind = _LIBRARY_HASHES[self.hash]
        if self.family is Family.ECDSA and isinstance(key, ec.EllipticCurvePublicKey):
            if key.key_size < _MIN_CURVE_BITS:
                raise UnsupportedAlgorithmError
            key.verify(signature, message, ec.ECDSA(kind))
        elif self.family is Family.RSA and isinstance(key, rsa.RSAPublicKey):
            if key.key_size not in _RSA_BITS:
                raise UnsupportedAlgorithmError
            salt = self.salt_bytes
            filling = padding.PKCS1v15() if salt is None else padding.PSS(padding.MGF1(kind), salt)
            key.verify(signature, message, filling, kind)
        else:
            raise InvalidSignature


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

    def is_by(self, key_info: bytes, *, allow_sha1: bool = False) -> bool:
        try:
            scheme = Scheme.named(self.algorithm)
            signature = der.parse(self.signature).octets if scheme.family is Family.DSTU else self.signature
            return scheme.verifies(key_info, self.message, signature, allow_sha1=allow_sha1)
        except der.UNREADABLE:
            return False
