"""A signed PDF as a party keeps it: with every verified signature, and a record of the checks."""

from hashlib import sha256
from io import BytesIO
from zipfile import ZipFile

from django.template.loader import render_to_string
from django.utils import translation

from billing.applications import files as application_files
from billing.applications.models import Application, Signature
from billing.contracts.queries import supplier
from billing.documents import files as document_files
from billing.documents.models import Document
from billing.signing import files, queries
from billing.signing.models import Upload

RECORD = "verification.txt"


def of_document(document: Document) -> tuple[str, bytes]:
    """A zip's name and bytes. Raises `DamagedFileError`, or as `files.pdf` does."""
    name, signed = document_files.file_name(document), list(queries.signatures(document))
    return _bundle(name, document_files.pdf(document), signed)


def of_application(application: Application, signature: Signature) -> tuple[str, bytes]:
    """As `of_document`, for one of the times that the application was signed."""
    signed = list(queries.signatures(application).filter(pdf_sha256=signature.pdf_sha256))
    pdf = application_files.read(signature.pdf_path, signature.pdf_sha256)
    return _bundle(f"application-{application.pk}.pdf", pdf, signed)


def _bundle(name: str, pdf: bytes, signed: list[Upload]) -> tuple[str, bytes]:
    named = [(f"signatures/{number}_{upload.name}", upload) for number, upload in enumerate(signed, 1)]
    context = {"name": name, "sha256": sha256(pdf).hexdigest(), "named": named, "supplier": supplier()}
    with translation.override("uk"):
        record = render_to_string("signatures/record.txt", context)
    buffer = BytesIO()
    with ZipFile(buffer, "w") as zipped:
        zipped.writestr(name, pdf)
        # The mark tells old Windows editors that this is UTF-8.
        zipped.writestr(RECORD, record.encode("utf-8-sig"))
        for path, upload in named:
            zipped.writestr(path, files.read(upload))
    return name.removesuffix(".pdf") + "_signed.zip", buffer.getvalue()
