"""A throwaway certification authority for the demo and the tests. Its signatures have no legal force."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from asn1crypto import cms, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID

ROOT_NAME = "Тестовий ЦСК (TEST ROOT)"
_FIRST_MOMENT = datetime(2020, 1, 1, tzinfo=UTC)
_LAST_MOMENT = datetime(2049, 1, 1, tzinfo=UTC)
_USAGES = (
    "digital_signature",
    "content_commitment",
    "key_encipherment",
    "data_encipherment",
    "key_agreement",
    "key_cert_sign",
    "crl_sign",
    "encipher_only",
    "decipher_only",
)
_MAX_NAME_BYTES = 64


@dataclass(frozen=True)
class Holder:
    """A private key with its certificate, in DER."""

    key: ec.EllipticCurvePrivateKey
    certificate: bytes

    def to_pem(self) -> bytes:
        encoding = serialization.Encoding.PEM
        key = self.key.private_bytes(
            encoding, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        return key + x509.load_der_x509_certificate(self.certificate).public_bytes(encoding)

    @classmethod
    def from_pem(cls, pem: bytes) -> "Holder":
        key = serialization.load_pem_private_key(pem, password=None)
        if not isinstance(key, ec.EllipticCurvePrivateKey):
            raise ValueError("The test authority's keys are ECDSA keys.")
        return cls(key, x509.load_pem_x509_certificate(pem).public_bytes(serialization.Encoding.DER))


class Authority:
    """A new root each time, unless given one kept with `root.to_pem()`. Trust `root.certificate`."""

    def __init__(self, root: Holder | None = None) -> None:
        self.root = root or _certify(
            [x509.NameAttribute(NameOID.COMMON_NAME, ROOT_NAME)], None, _FIRST_MOMENT, _LAST_MOMENT
        )

    def issue(
        self,
        name: str,
        *,
        rnokpp: str = "",
        edrpou: str = "",
        organisation: str = "",
        valid_from: datetime = _FIRST_MOMENT,
        valid_until: datetime = _LAST_MOMENT,
    ) -> Holder:
        """A signer's key and certificate. A name too long for a common name goes in as the surname."""
        parts = {
            NameOID.COMMON_NAME if len(name.encode()) <= _MAX_NAME_BYTES else NameOID.SURNAME: name,
            NameOID.ORGANIZATION_NAME: organisation,
            NameOID.SERIAL_NUMBER: rnokpp and f"TINUA-{rnokpp}",
            NameOID.ORGANIZATION_IDENTIFIER: edrpou and f"NTRUA-{edrpou}",
        }
        subject = [x509.NameAttribute(oid, value) for oid, value in parts.items() if value]
        return _certify(subject, self.root, valid_from, valid_until)


def _certify(
    subject: Sequence[x509.NameAttribute], issuer: Holder | None, valid_from: datetime, valid_until: datetime
) -> Holder:
    key = ec.generate_private_key(ec.SECP256R1())
    issuer_key = issuer.key if issuer else key
    name = x509.Name(subject)
    usages = {"digital_signature", "content_commitment"} if issuer else {"key_cert_sign", "crl_sign"}
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(x509.load_der_x509_certificate(issuer.certificate).subject if issuer else name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(valid_from)
        .not_valid_after(valid_until)
        .add_extension(x509.BasicConstraints(ca=issuer is None, path_length=None), critical=True)
        .add_extension(x509.KeyUsage(*(usage in usages for usage in _USAGES)), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer_key.public_key()), critical=False
        )
        .sign(issuer_key, hashes.SHA256())
    )
    return Holder(key, certificate.public_bytes(serialization.Encoding.DER))


def sign(content: bytes, signer: Holder, *others: Holder) -> bytes:
    """A detached CAdES signature of `content` by each of the signers, as in a .p7s file."""
    signers = (signer, *others)
    signed_data = {
        "version": "v1",
        "digest_algorithms": [{"algorithm": "sha256"}],
        "encap_content_info": {"content_type": "data"},
        "certificates": [asn1_x509.Certificate.load(each.certificate) for each in signers],
        "signer_infos": [_signer_info(content, each) for each in signers],
    }
    return cms.ContentInfo({"content_type": "signed_data", "content": signed_data}).dump()


def _signer_info(content: bytes, signer: Holder) -> cms.SignerInfo:
    certificate = asn1_x509.Certificate.load(signer.certificate)
    named = tsp.SigningCertificateV2({"certs": [{"cert_hash": certificate.sha256}]})
    attributes = cms.CMSAttributes(
        [
            {"type": "content_type", "values": ["data"]},
            {"type": "message_digest", "values": [hashlib.sha256(content).digest()]},
            {"type": "signing_certificate_v2", "values": [named]},
        ]
    )
    identifier = {"issuer": certificate.issuer, "serial_number": certificate.serial_number}
    return cms.SignerInfo(
        {
            "version": "v1",
            "sid": {"issuer_and_serial_number": identifier},
            "digest_algorithm": {"algorithm": "sha256"},
            "signed_attrs": attributes,
            "signature_algorithm": {"algorithm": "sha256_ecdsa"},
            "signature": signer.key.sign(attributes.dump(), ec.ECDSA(hashes.SHA256())),
        }
    )
