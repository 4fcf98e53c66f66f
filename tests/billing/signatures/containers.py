"""XAdES, ASiC and PAdES files, built by hand."""

import base64
import zipfile
from io import BytesIO

from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from lxml import etree
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pypdf import PdfWriter

from billing.signatures.algorithms import Hash
from tests.billing.signatures import pki
from tests.billing.signatures.pki import DOCUMENT, SIGNER

DS, XADES = "http://www.w3.org/2000/09/xmldsig#", "http://uri.etsi.org/01903/v1.3.2#"
ASIC, EXCLUSIVE = "http://uri.etsi.org/02918/v1.2.1#", "http://www.w3.org/2001/10/xml-exc-c14n#"
_HASH_NAMES = {Hash.SHA256: "sha256", Hash.GOST: "gost34311", Hash.KUPYNA_256: "dstu7564-256"}
_FAMILY_NAMES = {pki.EcdsaKey: "ecdsa", pki.RsaKey: "rsa", pki.DstuKey: "dstu4145"}


def b64(data):
    return base64.b64encode(data).decode()


def _digest(data, kind=Hash.SHA256):
    method = f'<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#{_HASH_NAMES[kind]}"/>'
    return f"{method}<ds:DigestValue>{b64(kind.of(data))}</ds:DigestValue>"


def _canonical(text):
    wrapper = etree.fromstring(f'<w xmlns:ds="{DS}" xmlns:xades="{XADES}">{text}</w>')
    return etree.tostring(wrapper[0], method="c14n", exclusive=True)


def _transform(algorithm):
    return f'<ds:Transforms><ds:Transform Algorithm="{algorithm}"/></ds:Transforms>'


def xades(signer=SIGNER, *, content=DOCUMENT, uri="act.pdf", stamped_at=None, sign_properties=True):
    """With the address "#document", the content goes inside."""
    key, certificate = signer.key, signer.certificate.der
    inside = uri == "#document"
    properties = (
        '<xades:SignedProperties Id="properties"><xades:SignedSignatureProperties>'
        "<xades:SigningTime>2026-04-01T10:00:00Z</xades:SigningTime><xades:SigningCertificateV2><xades:Cert>"
        f"<xades:CertDigest>{_digest(certificate, key.hash)}</xades:CertDigest></xades:Cert>"
        "</xades:SigningCertificateV2></xades:SignedSignatureProperties></xades:SignedProperties>"
    )
    references = [(uri, _transform(f"{DS}base64") if inside else "", content)]
    if sign_properties:
        references.append(("#properties", _transform(EXCLUSIVE), _canonical(properties)))
    method = f"http://www.w3.org/2001/04/xmldsig-more#{_FAMILY_NAMES[type(key)]}-{_HASH_NAMES[key.hash]}"
    canonicalization = f'<ds:CanonicalizationMethod Algorithm="{EXCLUSIVE}"/>'
    signed_info = "".join(
        [
            f'<ds:SignedInfo>{canonicalization}<ds:SignatureMethod Algorithm="{method}"/>',
            *(
                f'<ds:Reference URI="{address}">{transforms}{_digest(data, key.hash)}</ds:Reference>'
                for address, transforms, data in references
            ),
            "</ds:SignedInfo>",
        ]
    )
    raw = key.sign(_canonical(signed_info))
    if isinstance(key, pki.EcdsaKey):
        raw = b"".join(half.to_bytes(32) for half in decode_dss_signature(raw))
    value = f"<ds:SignatureValue>{b64(raw)}</ds:SignatureValue>"
    unsigned = stamped_at and (
        "<xades:UnsignedProperties><xades:UnsignedSignatureProperties><xades:SignatureTimeStamp>"
        f"{canonicalization}<xades:EncapsulatedTimeStamp>{b64(pki.token(_canonical(value), stamped_at))}"
        "</xades:EncapsulatedTimeStamp></xades:SignatureTimeStamp></xades:UnsignedSignatureProperties>"
        "</xades:UnsignedProperties>"
    )
    document = f'<ds:Object Id="document">{b64(content)}</ds:Object>' if inside else ""
    return (
        f'<ds:Signature xmlns:ds="{DS}" xmlns:xades="{XADES}">{signed_info}{value}<ds:KeyInfo><ds:X509Data>'
        f"<ds:X509Certificate>{b64(certificate)}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>{document}"
        f"<ds:Object><xades:QualifyingProperties>{properties}{unsigned or ''}</xades:QualifyingProperties>"
        "</ds:Object></ds:Signature>"
    ).encode()


def archive(files, compression=zipfile.ZIP_DEFLATED):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as result:
        for name, data in files.items():
            result.writestr(zipfile.ZipInfo(name), data, compression)
    return packed.getvalue()


def asic_s():
    return {
        "mimetype": b"application/vnd.etsi.asic-s+zip",
        "act.pdf": DOCUMENT,
        "META-INF/signature.p7s": pki.cades(SIGNER),
    }


def asic_e_cades():
    manifest = (
        f'<ASiCManifest xmlns="{ASIC}" xmlns:ds="{DS}"><SigReference URI="META-INF/signature001.p7s"/>'
        f'<DataObjectReference URI="act.pdf">{_digest(DOCUMENT)}</DataObjectReference></ASiCManifest>'
    ).encode()
    return {
        "mimetype": b"application/vnd.etsi.asic-e+zip",
        "act.pdf": DOCUMENT,
        "META-INF/ASiCManifest001.xml": manifest,
        "META-INF/signature001.p7s": pki.cades(SIGNER, content=manifest),
    }


def asic_e_xades(name="act.pdf", uri="act.pdf"):
    signatures = f'<XAdESSignatures xmlns="{ASIC}">{xades(uri=uri).decode()}</XAdESSignatures>'
    return {
        "mimetype": b"application/vnd.etsi.asic-e+zip",
        name: DOCUMENT,
        "META-INF/signatures001.xml": signatures.encode(),
    }


def blank_pdf(width=595):
    writer, written = PdfWriter(), BytesIO()
    writer.add_blank_page(width, 842)
    writer.write(written)
    return written.getvalue()


def pdf_value(value):
    """Strings stand for PDF names."""
    if isinstance(value, generic.PdfObject):
        return value
    if isinstance(value, dict):
        return generic.DictionaryObject({pdf_value(key): pdf_value(each) for key, each in value.items()})
    if isinstance(value, list):
        return generic.ArrayObject(map(pdf_value, value))
    kinds = {str: generic.NameObject, int: generic.NumberObject, bytes: generic.ByteStringObject}
    return kinds[type(value)](value)


def revised(pdf, *changes):
    """`pdf` with one more revision, made by calling each change with the writer and the first page."""
    writer, written = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    page, _ = writer.find_page_for_modification(0)
    writer.mark_update(page)
    for change in changes:
        change(writer, page.get_object())
    writer.write(written)
    return written.getvalue()


def annotate(writer, page, annotation):
    reference = writer.add_object(pdf_value(annotation))
    page["/Annots"] = pdf_value([*page.get("/Annots", []), reference])
    return reference


def pades(pdf, signer=SIGNER, *changes, box=(0, 0, 0, 0)):
    room, unknown = 2000, 10**9

    def add_field(writer, page):
        value = {"/SubFilter": "/ETSI.CAdES.detached", "/Contents": bytes(room), "/ByteRange": [unknown] * 4}
        field = {"/FT": "/Sig", "/Subtype": "/Widget", "/Rect": list(box)}
        reference = annotate(writer, page, field | {"/V": writer.add_object(pdf_value(value))})
        fields = list(writer.root["/AcroForm"]["/Fields"]) if "/AcroForm" in writer.root else []
        writer.root["/AcroForm"] = pdf_value({"/Fields": [*fields, reference], "/SigFlags": 3})
        writer.update_root()

    data = revised(pdf, add_field, *changes)
    start = data.rindex(b"<" + b"00" * room)
    end = start + 2 * room + 2
    blank = b" ".join([b"%d" % unknown] * 4)
    data = data.replace(blank, (b"0 %d %d %d" % (start, end, len(data) - end)).ljust(len(blank)))
    signature = pki.cades(signer, content=data[:start] + data[end:]).ljust(room, b"\0")
    return data[:start] + b"<" + signature.hex().encode() + b">" + data[end:]
