"""Logs as JSON lines that hold no personal data but a refusal's IP address, and a request's id."""

import json
import logging
import re
import time
import traceback
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any
from uuid import uuid4

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger(__name__)

_request_id: ContextVar[str] = ContextVar("request_id", default="")

_PRIVATE = [
    (re.compile(r"\w+://\S+|(?<![\w/])/[\w%-]\S*|\?\S+=\S*"), "[address]"),
    (re.compile(r"[^\s@]+@[^\s@]+\.\w+"), "[e-mail]"),
    (re.compile(r"\b\d{1,3}(?:\.\d{1,3}){3}\b"), "[ip]"),
    (re.compile(r"(?=[\w:-]*\d)[\w:-]{16,}", re.ASCII), "[code]"),
    (re.compile(r"\+\d[\d ()-]{9,}\d|\d{8,}"), "[number]"),
]
#: Where Celery's messages quote a task's data.
_TASK_DATA = {"args", "kwargs", "exc", "return_value", "traceback"}
_LONGEST_MESSAGE = 2000


class RequestLogMiddleware:
    """Logs each request by its route's pattern, and gives its id in `X-Request-ID`."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request_id = request.META["kabinet.request_id"] = uuid4().hex
        token = _request_id.set(request_id)
        started = time.monotonic()
        try:
            response = self.get_response(request)
        finally:
            _request_id.reset(token)
        response["X-Request-ID"] = request_id
        took = round((time.monotonic() - started) * 1000)
        logger.info("Request", extra={"request": request, "status_code": response.status_code, "ms": took})
        return response


class JsonFormatter(logging.Formatter):
    """An exception is shown by its type and stack: its message may quote a row or a name."""

    def format(self, record: logging.LogRecord) -> str:
        request = getattr(record, "request", None)
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _message(record, request),
            "request_id": _request_id.get(),
            "login": getattr(record, "login", None) or _login_id(request),
            "ip": getattr(record, "ip", None),
            "status": getattr(record, "status_code", None),
            "ms": getattr(record, "ms", None),
        }
        if isinstance(request, HttpRequest):
            line["request_id"] = request.META.get("kabinet.request_id")
            line["method"] = request.method
            line["route"] = request.resolver_match and f"/{request.resolver_match.route}"
        if record.exc_info and record.exc_info[1]:
            line["errors"] = _errors(record.exc_info[1])
        return json.dumps({k: v for k, v in line.items() if v not in (None, "")}, ensure_ascii=False)


def _login_id(request: object) -> int | None:
    # Not `request.user`, which may query a database whose failure is being logged.
    return getattr(getattr(request, "_cached_user", None), "pk", None)


def _message(record: logging.LogRecord, request: object) -> str:
    args: Any = record.args
    if isinstance(args, Mapping):
        args = {key: "[data]" if key in _TASK_DATA else _plain(value) for key, value in args.items()}
    else:
        args = tuple(map(_plain, args or ()))
    text = str(_plain(record.msg))
    if args:
        text %= args
    # A path may hold spaces, where the pattern for addresses would stop.
    if isinstance(request, HttpRequest) and request.path != "/":
        text = text.replace(request.path.encode("unicode_escape").decode(), "[address]")
    text = text[:_LONGEST_MESSAGE]
    for pattern, mask in _PRIVATE:
        text = pattern.sub(mask, text)
    return text


def _plain(value: object) -> object:
    return type(value).__name__ if isinstance(value, BaseException) else value


def _errors(last: BaseException) -> list[dict[str, object]]:
    chain = [last]
    while (cause := chain[-1].__cause__ or chain[-1].__context__) and cause not in chain:
        chain.append(cause)
    return [
        {
            "type": f"{type(error).__module__}.{type(error).__qualname__}",
            "stack": [
                f"{frame.f_globals.get('__name__')}:{number} {frame.f_code.co_name}"
                for frame, number in traceback.walk_tb(error.__traceback__)
            ],
        }
        for error in chain
    ]
