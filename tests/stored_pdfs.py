"""For tests in which a PDF is only passed on: typesetting a real one takes most of a second."""

from billing.documents import files
from billing.documents.models import Document


def store_all():
    """Gives each document, and each act's annex, a few bytes of its own as its stored file."""
    for document in Document.objects.all():
        for part in files.Part if document.is_act else [files.Part.MAIN]:
            files.stored(document, part, f"%PDF {document.number} {part}".encode)
