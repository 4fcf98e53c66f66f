"""`Idempotency-Key`: a write that is sent again gets its first answer, and is not done twice.

A key is claimed by a row of its own before the write starts, since some operations must run outside a
transaction. If the process dies, the claim stays: nobody can tell whether the write was done.
"""

import json
import re
from datetime import datetime, timedelta
from hashlib import sha256

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from portal.api.models import KeyedWrite, Token

HEADER = "Idempotency-Key"
PATTERN = "^[!-~]{1,255}$"
KEPT = timedelta(hours=24)


class KeyReusedError(APIException):
    status_code = 422
    default_code = "key_reused"
    default_detail = _("This key has been used for another request.")


class StillRunningError(APIException):
    status_code = 409
    default_code = "still_running"
    default_detail = _("The first request with this key has not ended. Ask again shortly.")


class RepeatedError(Exception):
    def __init__(self, first: KeyedWrite) -> None:
        self.response = Response(
            json.loads(first.body), first.status, headers={"Idempotent-Replayed": "true"}
        )


def claim(token: Token, request: Request, *, at: datetime) -> KeyedWrite | None:
    """`None` for a request with no key. Raises `RepeatedError` for one that has been answered."""
    if (key := request.headers.get(HEADER)) is None:
        return None
    if not re.fullmatch(PATTERN, key):
        raise ValidationError({HEADER: [_("A key is 1 to 255 visible ASCII characters.")]})
    fingerprint = _fingerprint(request)
    KeyedWrite.objects.filter(created_at__lt=at - KEPT).delete()
    write, is_first = KeyedWrite.objects.get_or_create(
        token=token, key=key, defaults={"fingerprint": fingerprint, "created_at": at}
    )
    if is_first:
        return write
    if write.fingerprint != fingerprint:
        raise KeyReusedError
    raise StillRunningError if write.status is None else RepeatedError(write)


def settle(write: KeyedWrite, response: Response) -> None:
    """Keep the answer. After a fault of ours the key is freed instead, so that the write can be retried."""
    row = KeyedWrite.objects.filter(pk=write.pk)
    if response.status_code >= 500:
        row.delete()
    else:
        row.update(status=response.status_code, body=json.dumps(response.data, cls=JSONEncoder))


def _fingerprint(request: Request) -> str:
    # Of what was parsed, since a multipart body has a new boundary each time. Keyed: it may hold a code.
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    sent = json.dumps([request.method, request.path, data], sort_keys=True, default=_of_file)
    return salted_hmac("idempotent request", sent, algorithm="sha256").hexdigest()


def _of_file(file: UploadedFile) -> list[str | None]:
    digest = sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return [file.name, digest.hexdigest()]
