"""Keys, certificates, CMS and revocation answers, written out in DER so that any part can be made wrong."""

import hashlib
import itertools
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property

from asn1crypto import core, parser, x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa

from billing.signatures import Certificate, TrustStore, verify
from billing.signatures.algorithms import HASH_OIDS, Hash
from billing.signatures.national import dstu
from billing.signatures.national.curves import CURVES
from billing.signatures.national.field import gathered

NOW = datetime(2026, 4, 8, 12, tzinfo=UTC)
DAY = timedelta(days=1)
DOCUMENT = "Акт № 1 (приклад): 1 234,56 грн".encode()
UA, PKCS9, DATA = "1.2.804.2.1.1.1", "1.2.840.113549.1.9", "1.2.840.113549.1.7.1"
_serials = itertools.count(1000)


def tagged(tag, *parts):
    return parser.emit(tag >> 6, tag >> 5 & 1, tag & 31, b"".join(parts))


def sequence(*parts):
    return tagged(0x30, *parts)


def octets(value):
    return tagged(0x04, value)


def oid(dotted):
    return core.ObjectIdentifier(dotted).dump()


def integer(value):
    return core.Integer(value).dump()


def time(moment):
    return core.GeneralizedTime(moment).dump()


def attribute(kind, *values):
    return sequence(oid(kind), tagged(0x31, *values))


def extension(kind, value, critical=False):
    return sequence(oid(kind), tagged(0x01, b"\xff") if critical else b"", octets(value))


def hash_identifier(kind):
    return sequence(oid(HASH_OIDS[kind]))


class LibraryKey:
    hash = Hash.SHA256

    @cached_property
    def info(self):
        form = serialization.PublicFormat.SubjectPublicKeyInfo
        return self.key.public_key().public_bytes(serialization.Encoding.DER, form)

    def signed(self, message):
        return sequence(message, self.algorithm, tagged(0x03, b"\0", self.sign(message)))


class EcdsaKey(LibraryKey):
    algorithm = sequence(oid("1.2.840.10045.4.3.2"))

    def __init__(self):
        self.key = ec.derive_private_key(7**80 + next(_serials), ec.SECP256R1())

    def sign(self, message):
        return self.key.sign(message, ec.ECDSA(hashes.SHA256(), deterministic_signing=True))


class RsaKey(LibraryKey):
    algorithm = sequence(oid("1.2.840.113549.1.1.11"))

    def __init__(self, bits=2048):
        self.key = rsa.generate_private_key(65537, bits)

    def sign(self, message):
        return self.key.sign(message, padding.PKCS1v15(), hashes.SHA256())


class DstuKey:
    SCHEMES = {Hash.GOST: "1.1", Hash.KUPYNA_256: "6.1.1", Hash.KUPYNA_384: "6.2.1", Hash.KUPYNA_512: "6.3.1"}

    def __init__(self, kind=Hash.GOST, curve=f"{UA}.1.3.1.1.2.6"):
        self.hash, self.curve, self.random = kind, CURVES[curve], random.Random(next(_serials))
        self.algorithm = sequence(oid(f"{UA}.1.3.{self.SCHEMES[kind]}"))
        self.secret = self.random.randrange(1, self.curve.order)
        field = self.curve.field
        self.size = (field.degree + 7) // 8
        x, y = self.curve.multiply(self.curve.base, self.curve.order - self.secret)
        packed = gathered(x) & ~1 | field.trace(field.times(y, field.inverse(x)))
        point = tagged(0x03, b"\0", octets(packed.to_bytes(self.size, "little")))
        self.info = sequence(sequence(oid(f"{UA}.1.3.1.1"), sequence(oid(curve))), point)

    def sign(self, message):
        once = self.random.randrange(1, self.curve.order)
        r = dstu.commitment(self.curve, self.hash.of(message), self.curve.multiply(self.curve.base, once))
        s = (once + self.secret * r) % self.curve.order
        return r.to_bytes(self.size, "little") + s.to_bytes(self.size, "little")

    def signed(self, message):
        return sequence(message, self.algorithm, tagged(0x03, b"\0", octets(self.sign(message))))


@dataclass
class Party:
    key: object
    certificate: Certificate


def party(
    name,
    issuer=None,
    *,
    key=None,
    ca=False,
    path_length=None,
    usage=None,
    purposes=(),
    since=NOW - 300 * DAY,
    until=NOW + 300 * DAY,
    subject=None,
    key_id=None,
    extensions=(),
):
    key = key or EcdsaKey()
    signing_key = issuer.key if issuer else key
    own_name = x509.Name.build({"common_name": name, **(subject or {})}).dump()
    own_id = key_id or hashlib.sha256(key.info).digest()
    usage = usage or ({"key_cert_sign", "crl_sign"} if ca else {"digital_signature", "non_repudiation"})
    constraints = x509.BasicConstraints({"ca": ca, "path_len_constraint": path_length})
    all_extensions = sequence(
        extension("2.5.29.14", octets(own_id)),
        extension("2.5.29.35", sequence(tagged(0x80, issuer.certificate.key_id if issuer else own_id))),
        extension("2.5.29.15", x509.KeyUsage(usage).dump(), critical=True),
        extension("2.5.29.19", constraints.dump(), critical=True),
        extension("2.5.29.37", x509.ExtKeyUsageSyntax(purposes).dump()) if purposes else b"",
        *extensions,
    )
    message = sequence(
        tagged(0xA0, integer(2)),
        integer(next(_serials)),
        signing_key.algorithm,
        issuer.certificate.subject_der if issuer else own_name,
        sequence(time(since), time(until)),
        own_name,
        key.info,
        tagged(0xA3, all_extensions),
    )
    return Party(key, Certificate(signing_key.signed(message)))


ROOT = party("Корінь (приклад)", ca=True, since=NOW - 3000 * DAY, until=NOW + 3000 * DAY)
SIGNER = party("Споживач 1 (приклад)", ROOT, subject={"serial_number": "TINUA-1234567899"})
OTHER = party("Споживач 2 (приклад)", ROOT)
CLOCK = party("Служба часу (приклад)", ROOT, purposes=["time_stamping"], until=NOW + 3000 * DAY)


def check(data, content=DOCUMENT, *, roots=(ROOT,), known=(), at=NOW, source=None):
    trust = TrustStore([each.certificate for each in roots], [each.certificate for each in known])
    return verify(data, content=content, trust=trust, at=at, revocation=source)


def flipped(data, part):
    """`data` with one bit changed in the middle of `part`."""
    position = data.index(part) + len(part) // 2
    return data[:position] + bytes([data[position] ^ 1]) + data[position + 1 :]


def _signer_info(content, signer, content_type, unsigned):
    key, certificate = signer.key, signer.certificate
    named = sequence(hash_identifier(key.hash), octets(key.hash.of(certificate.der)))
    attributes = [
        attribute(f"{PKCS9}.3", oid(content_type)),
        attribute(f"{PKCS9}.5", time(NOW - 200 * DAY)),
        attribute(f"{PKCS9}.4", octets(key.hash.of(content))),
        attribute(f"{PKCS9}.16.2.47", sequence(sequence(named))),
    ]
    value = key.sign(tagged(0x31, *attributes))
    return sequence(
        integer(1),
        sequence(certificate.issuer_der, integer(certificate.serial_number)),
        hash_identifier(key.hash),
        tagged(0xA0, *attributes),
        key.algorithm,
        octets(value),
        tagged(0xA1, unsigned(value)) if unsigned else b"",
    )


def cades(*signers, content=DOCUMENT, inside=False, carried=None, unsigned=None, content_type=DATA, crls=()):
    """`unsigned` makes the unsigned attributes from the signature's value."""
    fields = sequence(
        integer(1),
        tagged(0x31, *(hash_identifier(signer.key.hash) for signer in signers)),
        sequence(oid(content_type), tagged(0xA0, octets(content)) if inside else b""),
        tagged(0xA0, *(each.certificate.der for each in (signers if carried is None else carried))),
        tagged(0xA1, *crls) if crls else b"",
        tagged(0x31, *(_signer_info(content, signer, content_type, unsigned) for signer in signers)),
    )
    return sequence(oid("1.2.840.113549.1.7.2"), tagged(0xA0, fields))


def token(subject, at, service=CLOCK):
    imprint = sequence(hash_identifier(Hash.SHA256), octets(Hash.SHA256.of(subject)))
    info = sequence(integer(1), oid("1.2.3"), imprint, integer(1), time(at))
    return cades(service, content=info, inside=True, content_type=f"{PKCS9}.16.1.4")


def stamped(at, service=CLOCK, subject=None):
    return lambda value: attribute(f"{PKCS9}.16.2.14", token(subject or value, at, service))


def crl(issuer, *entries, at=NOW - DAY, number=10, delta_of=None, key=None, extensions=()):
    """Each entry is a party, the time of its revocation and the reason's code."""
    rows = [
        sequence(
            integer(who.certificate.serial_number),
            time(when),
            sequence(extension("2.5.29.21", tagged(0x0A, bytes([reason])))),
        )
        for who, when, reason in entries
    ]
    delta = extension("2.5.29.27", integer(delta_of), critical=True) if delta_of else b""
    message = sequence(
        integer(1),
        issuer.key.algorithm,
        issuer.certificate.subject_der,
        time(at),
        time(at + 7 * DAY),
        sequence(*rows) if rows else b"",
        tagged(0xA0, sequence(extension("2.5.29.20", integer(number)), delta, *extensions)),
    )
    return (key or issuer.key).signed(message)


def ocsp(about, issuer, *, responder=None, revoked_at=None, at=NOW, unknown=False):
    responder, kind = responder or issuer, issuer.key.hash
    identifier = sequence(
        hash_identifier(kind),
        octets(kind.of(issuer.certificate.subject_der)),
        octets(kind.of(issuer.certificate.key_bits)),
        integer(about.certificate.serial_number),
    )
    state = tagged(0xA1, time(revoked_at)) if revoked_at else tagged(0x82 if unknown else 0x80)
    message = sequence(
        tagged(0xA1, responder.certificate.subject_der),
        time(at),
        sequence(sequence(identifier, state, time(at))),
    )
    signed = parser.parse(responder.key.signed(message))[4]
    basic = sequence(signed, tagged(0xA0, sequence(responder.certificate.der)))
    return sequence(tagged(0x0A, b"\0"), tagged(0xA0, sequence(oid("1.3.6.1.5.5.7.48.1.1"), octets(basic))))
