"""Giving a consumer a file, or saying that it cannot be given."""

import logging
from collections.abc import Sequence
from io import BytesIO

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from billing.contracts.models import Membership
from billing.documents.models import Document
from billing.lifecycle import receipts

logger = logging.getLogger(__name__)


def attachment(name: str, data: bytes) -> FileResponse:
    return FileResponse(BytesIO(data), as_attachment=True, filename=name)


def unavailable(request: HttpRequest, name: str) -> HttpResponse:
    """Call it while handling the refusal, whose cause is the operator's to mend and is only logged."""
    logger.exception("Cannot give out %s", name)
    return render(request, "cabinet/file_unavailable.html", status=503)


def note_opening(request: HttpRequest, membership: Membership, documents: Sequence[Document]) -> None:
    # A receipt starts legal terms, and neither HEAD nor a browser's guess shows anyone the document.
    if request.method == "GET" and "prefetch" not in request.headers.get("Sec-Purpose", ""):
        receipts.note_opening(documents, member=membership, on=timezone.localdate())
