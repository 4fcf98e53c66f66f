"""ASiC-S and ASiC-E: a ZIP of documents, with CAdES or XAdES signatures under META-INF."""

import re
import struct
import zipfile
import zlib
from io import BytesIO

from billing.signatures import limits
from billing.signatures.containers import cades, markup, xades
from billing.signatures.evidence import Evidence, Signature
from billing.signatures.results import Container, MalformedError, Problem, Reason

_XADES = re.compile(r"META-INF/[^/]*signatures?[^/]*\.xml", re.IGNORECASE)
_CADES = re.compile(r"META-INF/[^/]*signature[^/]*\.p7s", re.IGNORECASE)
_MANIFEST = re.compile(r"META-INF/ASiCManifest[^/]*\.xml", re.IGNORECASE)
_ENCRYPTED = 0x1
#: Checked before the directory is read. It is generous because a stored .docx shows its own entries.
_MAX_DIRECTORY_MARKS = 2000


def _unpack(data: bytes) -> dict[str, bytes]:
    limits.require_at_most(data.count(b"PK\x01\x02"), _MAX_DIRECTORY_MARKS)
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            limits.require_at_most(len(entries), limits.MAX_ARCHIVE_FILES)
            size = sum(entry.file_size for entry in entries)
            limits.require_at_most(size, limits.MAX_UNPACKED_BYTES, Reason.TOO_LARGE_UNPACKED)
            files = {}
            for entry in entries:
                name = _name(entry)
                is_plain = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                if name in files or entry.flag_bits & _ENCRYPTED or not is_plain or xades.leads_out(name):
                    raise MalformedError(Reason.FORBIDDEN_CONSTRUCT)
                with archive.open(entry) as packed:
                    # A read without a size would inflate all there is, whatever size was declared.
                    files[name] = packed.read(entry.file_size + 1)
            return files
    except (zipfile.BadZipFile, zlib.error, struct.error, EOFError, NotImplementedError) as error:
        raise MalformedError(Reason.DAMAGED) from error


def _name(entry: zipfile.ZipInfo) -> str:
    """ASiC names are in UTF-8, whether or not the archive's flag says so."""
    try:
        return entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


class _Archive:
    def __init__(self, data: bytes) -> None:
        self.files = _unpack(data)
        self.documents = {
            name for name in self.files if name != "mimetype" and not name.upper().startswith("META-INF/")
        }
        self.signed: set[str] = set()

    def named(self, pattern: re.Pattern[str]) -> list[str]:
        return [name for name in self.files if pattern.fullmatch(name)]

    def signed_file(self, name: str) -> bytes | None:
        self.signed.add(name)
        return self.files.get(name)


def read(data: bytes, content: bytes | None, evidence: Evidence) -> tuple[Container, list[Signature]]:
    archive = _Archive(data)
    manifests: dict[str, bytes] = {}
    for name in archive.named(_MANIFEST):
        reference = markup.only(markup.parse(archive.files[name]), "asic:SigReference")
        manifests[xades.file_name(reference.get("URI", ""))] = archive.files[name]
    signatures = []
    for name in archive.named(_XADES):
        signatures += xades.read(archive.files[name], content, archive.signed_file, evidence)
    for name in archive.named(_CADES):
        signed_data = cades.SignedData(archive.files[name])
        if name in manifests:
            signatures += _of_manifest(signed_data, manifests[name], archive, content, evidence)
        else:
            signatures += _of_only_document(signed_data, archive, content, evidence)
    if not signatures:
        raise MalformedError(Reason.UNSIGNED)
    for signature in signatures:
        if not signature.problems:
            signature.require(archive.documents <= archive.signed, Problem.ALTERED_AFTER_SIGNING)
    is_extended = manifests or len(archive.documents) > 1 or b"asic-e" in archive.files.get("mimetype", b"")
    return Container.ASIC_E if is_extended else Container.ASIC_S, signatures


def _of_only_document(
    signed_data: cades.SignedData, archive: _Archive, content: bytes | None, evidence: Evidence
) -> list[Signature]:
    (name,) = archive.documents
    document = archive.signed_file(name)
    signatures = cades.read(signed_data, document, evidence)
    for signature in signatures:
        signature.require(content in (None, document), Problem.ANOTHER_DOCUMENT)
    return signatures


def _of_manifest(
    signed_data: cades.SignedData,
    manifest: bytes,
    archive: _Archive,
    content: bytes | None,
    evidence: Evidence,
) -> list[Signature]:
    references = markup.every(markup.parse(manifest), "asic:DataObjectReference")
    limits.require_at_most(len(references), limits.MAX_ARCHIVE_FILES)
    documents = [archive.signed_file(xades.file_name(each.get("URI", ""))) for each in references]
    signatures = cades.read(signed_data, manifest, evidence)
    for signature in signatures:
        signature.require(bool(documents))
        signature.require(content is None or content in documents, Problem.ANOTHER_DOCUMENT)
        with signature.checking():
            for reference, document in zip(references, documents, strict=True):
                if document is None:
                    signature.problems.add(Problem.NO_CONTENT)
                elif not signature.problems:
                    matches = evidence.has_digest(
                        document, *markup.digest_in(reference), signature.certificate
                    )
                    signature.require(matches, Problem.ANOTHER_DOCUMENT)
    return signatures
