"""The one shape of every error: a `code` for programs, a `message` for people, and `errors` by field."""

import logging
import re
from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from billing.core.errors import RefusedError
from billing.documents.files import DamagedFileError
from billing.documents.rendering import RendererMissingError
from billing.tables.problems import BadFileError
from billing.tables.questions import QuestionsError
from portal.accounts.letters import MailError

logger = logging.getLogger(__name__)

#: By the framework's code.
_MESSAGES = {
    "invalid": _("Some fields are wrong. Nothing was stored."),
    "not_authenticated": _("Send a token in the header “Authorization: Bearer …”."),
    "authentication_failed": _("The token is unknown, expired or revoked."),
    "not_found": _("There is nothing at this address, or it is not yours."),
    "method_not_allowed": _("This address does not take this method."),
    "unsupported_media_type": _("This address does not take this Content-Type."),
    "throttled": _("Too many requests. The header Retry-After says how many seconds to wait."),
}


class FaultSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(help_text="A dotted path into the request, such as `entries.0.kwh`.")
    code = serializers.CharField()
    message = serializers.CharField()
    choices = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="A question’s answers, with their meanings."
    )


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()
    errors = FaultSerializer(many=True)  # type: ignore[assignment]


class FieldsRefusedError(Exception):
    """An operation's refusal, with its reasons by the fields of the request."""

    def __init__(self, refusal: RefusedError, reasons: dict[str, str]) -> None:
        self.refusal, self.reasons = refusal, reasons


def answer(error: Exception, context: dict[str, Any]) -> Response:
    match error:
        case Http404():
            return answer(exceptions.NotFound(), context)
        case PermissionDenied():
            return answer(exceptions.PermissionDenied(), context)
        case SuspiciousOperation():
            return answer(exceptions.ParseError(_("The request is too large or malformed.")), context)
        case exceptions.APIException():
            return _of_framework(error)
        case MailError():
            return _shaped(503, "unavailable", str(error))
        case DamagedFileError() | RendererMissingError():
            # The cause is the operator's to mend, and names paths that a consumer should not see.
            logger.error("Cannot give out a file", exc_info=error)
            return _shaped(503, "unavailable", _("The file cannot be given out now. Try again later."))
        case FieldsRefusedError():
            faults = [_fault(field, "refused", reason) for field, reason in error.reasons.items()]
            return _shaped(422, _code(error.refusal), str(error.refusal), faults)
        case QuestionsError():
            faults = [
                _fault(f"answers.{each.key}", "question", f"{each.text} {each.pattern} {each.fault}".strip())
                | {"choices": each.choices}
                for each in error.questions
            ]
            return _shaped(422, _code(error), error.heading, faults)
        case BadFileError():
            faults = [_fault("file", "refused", str(problem)) for problem in error.problems]
            return _shaped(422, _code(error), str(error), faults)
        case RefusedError():
            return _shaped(422, _code(error), str(error))
    logger.error("An API request failed", exc_info=error)
    return _shaped(500, "server_error", _("Something went wrong on our side. Try again later."))


def _of_framework(error: exceptions.APIException) -> Response:
    if isinstance(error, exceptions.ValidationError):
        return _shaped(400, "invalid", _MESSAGES["invalid"], list(_faults(error.detail)))
    code = str(error.get_codes())
    response = _shaped(error.status_code, code, _MESSAGES.get(code, str(error.detail)))
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if isinstance(error, exceptions.Throttled):
        response["Retry-After"] = str(getattr(error, "wait", None) or 1)
    return response


def _faults(detail: Any, *path: object) -> Iterator[dict[str, Any]]:
    if isinstance(detail, exceptions.ErrorDetail):
        field = ".".join(str(part) for part in path if part != "non_field_errors")
        yield _fault(field, detail.code or "invalid", str(detail))
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        is_message = isinstance(detail, list) and isinstance(inner, str)
        yield from _faults(inner, *path) if is_message else _faults(inner, *path, key)


def _fault(field: str, code: str, message: str) -> dict[str, Any]:
    return {"field": field, "code": code, "message": message}


def _code(refusal: RefusedError) -> str:
    """`closed_day` for a `ClosedDayError`."""
    return re.sub(r"(?<!^)(?=[A-Z])", "_", type(refusal).__name__.removesuffix("Error")).lower()


def _shaped(status: int, code: str, message: StrOrPromise, faults: Sequence[dict[str, Any]] = ()) -> Response:
    return Response({"code": code, "message": str(message), "errors": list(faults)}, status=status)
