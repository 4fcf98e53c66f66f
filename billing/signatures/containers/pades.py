"""PAdES: signatures appended to a PDF as later revisions of it."""

from io import BytesIO
from typing import Any

from pyhanko.pdf_utils.decode_limits import DecodeLimits, DocumentDecodeBudget
from pyhanko.pdf_utils.misc import PdfDecodeLimitError, PdfError
from pyhanko.pdf_utils.reader import PdfFileReader

from billing.signatures import der, limits
from billing.signatures.containers import cades
from billing.signatures.containers.revisions import (
    entry,
    is_document_stamp,
    items,
    only_signatures_added,
    signature_fields,
)
from billing.signatures.evidence import Evidence, Signature
from billing.signatures.results import MalformedError, Problem, Reason

_DETACHED_KINDS = ("/ETSI.CAdES.detached", "/adbe.pkcs7.detached")
_DECODE_LIMITS = DecodeLimits(document_budget=DocumentDecodeBudget(limits.MAX_UNPACKED_BYTES, max_ratio=1))


def read(data: bytes, content: bytes | None, evidence: Evidence) -> list[Signature]:
    limits.require_at_most(data.count(b"startxref"), limits.MAX_PDF_REVISIONS)
    if b"/ByteRange" not in data:
        raise MalformedError(Reason.UNSIGNED)
    try:
        return _signatures(data, content, evidence)
    except MalformedError:
        raise
    except PdfDecodeLimitError as error:
        raise MalformedError(Reason.TOO_LARGE_UNPACKED) from error
    except Exception as error:
        # On a damaged file pyHanko lets out assertions and the errors of zlib and struct, besides its own.
        raise MalformedError(Reason.DAMAGED) from error


def _open(data: bytes) -> PdfFileReader:
    reader = PdfFileReader(BytesIO(data), strict=True, decode_limits=_DECODE_LIMITS)
    if reader.encrypted:
        raise MalformedError(Reason.FORBIDDEN_CONSTRUCT)
    limits.require_at_most(reader.total_revisions, limits.MAX_PDF_REVISIONS)
    return reader


def _signatures(data: bytes, content: bytes | None, evidence: Evidence) -> list[Signature]:
    final = _open(data)
    values = [entry(field, "/V") for field in signature_fields(final)]
    values = [value for value in values if not is_document_stamp(value)]
    if not values:
        raise MalformedError(Reason.UNSIGNED)
    limits.require_at_most(len(values), limits.MAX_SIGNERS, Reason.TOO_MANY_SIGNERS)
    store = entry(final.root, "/DSS")
    evidence.add_certificates(stream.data for stream in items(store, "/Certs"))
    evidence.add_revocation(
        crls=[stream.data for stream in items(store, "/CRLs")],
        ocsp_answers=[stream.data for stream in items(store, "/OCSPs")],
    )
    starts_with_it = data.startswith(content or b"")
    is_kept = content is None or not starts_with_it or _is_kept(content, data, final)
    signatures = []
    for value in values:
        start, gap_start, gap_end, tail = (int(number) for number in items(value, "/ByteRange"))
        end = gap_end + tail
        if not (start == 0 < gap_start < gap_end < end <= len(data)):
            raise MalformedError(Reason.DAMAGED)
        signed_data = _signed_data(value, data[gap_start:gap_end])
        is_unaltered = is_kept and (not starts_with_it or _is_kept(data[:end], data, final))
        for signature in cades.read(signed_data, data[:gap_start] + data[gap_end:end], evidence):
            if Problem.ANOTHER_DOCUMENT in signature.problems or not is_unaltered:
                signature.problems.discard(Problem.ANOTHER_DOCUMENT)
                signature.problems.add(Problem.ALTERED_AFTER_SIGNING)
            signature.require(starts_with_it and len(content or b"") <= gap_start, Problem.ANOTHER_DOCUMENT)
            signature.require(entry(value, "/SubFilter") in _DETACHED_KINDS, Problem.UNSUPPORTED_ALGORITHM)
            signatures.append(signature)
    return signatures


def _signed_data(value: Any, gap: bytes) -> cades.SignedData:
    """The signature, which must be all that the signed ranges leave out."""
    contents = entry(value, "/Contents").original_bytes
    if gap[:1] + gap[-1:] != b"<>" or bytes.fromhex(gap[1:-1].decode("ascii")) != contents:
        raise MalformedError(Reason.DAMAGED)
    return cades.SignedData(der.first(contents).raw)


def _is_kept(earlier: bytes, data: bytes, final: PdfFileReader) -> bool:
    """Whether `data` is `earlier` with nothing but whole revisions that add signatures."""
    if not data[len(earlier) :].strip():
        return True
    if not (earlier.rstrip().endswith(b"%%EOF") and data.rstrip().endswith(b"%%EOF")):
        return False
    try:
        before = _open(earlier)
    except PdfError:
        return False
    return before.total_revisions < final.total_revisions and only_signatures_added(before, final)
