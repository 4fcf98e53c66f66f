"""The three steps of a qualified signature, which a document's page and an application's share."""

from collections.abc import Callable
from datetime import timedelta
from io import BytesIO
from typing import Any

from allauth.account.adapter import get_adapter
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from billing.signing import files, trust
from billing.signing.models import Upload
from billing.signing.parties import Party
from portal import signature_tasks
from portal.demo import signing as demo

#: After this a check is late, and the page says so and asks less often.
_USUAL_WAIT = timedelta(minutes=2)


def page(request: HttpRequest, template: str, last: Upload | None, **context: Any) -> HttpResponse:
    is_late = last is not None and timezone.now() - last.uploaded_at > _USUAL_WAIT
    context |= {"last": last, "is_late": is_late, "megabytes": files.MOST_MEGABYTES, "ways": demo.WAYS}
    response = render(request, template, context)
    if last and last.state == Upload.State.CHECKING:
        response["Refresh"] = "60" if is_late else "3"
    return response


def receive(request: HttpRequest, store: Callable[..., Upload]) -> HttpResponse:
    """`store` is an operation of `billing.signing.uploading`, with its subject given."""
    file = request.FILES.get("signature")
    try:
        upload = store(
            name=file.name if file else "",
            data=file.read(files.MOST_BYTES + 1) if file else b"",
            ip_address=get_adapter(request).get_client_ip(request),
            at=timezone.now(),
        )
    except files.UploadError as error:
        messages.error(request, str(error))
    else:
        signature_tasks.queue([upload.pk])
    return redirect(request.path)


def demo_signature(request: HttpRequest, pdf: Callable[[], bytes], party: Party, name: str) -> FileResponse:
    """Not found outside a demo."""
    if not trust.is_demo() or (way := request.POST.get("way", "")) not in demo.WAYS:
        raise Http404
    return attachment(f"{name}.p7s", demo.signature(pdf(), party, way=way, at=timezone.now()))


def attachment(name: str, data: bytes) -> FileResponse:
    return FileResponse(
        BytesIO(data), as_attachment=True, filename=name, content_type="application/octet-stream"
    )
