"""How requests are read, and answers written."""

import json
from collections.abc import Iterable, Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

MOST_MEGABYTES = 2


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read((MOST_MEGABYTES << 20) + 1)
        if len(body) > MOST_MEGABYTES << 20:
            raise ParseError(_("The body is larger than %d MB.") % MOST_MEGABYTES)
        try:
            data = json.loads(body)
            # JSON can spell half of a surrogate pair, which could be neither stored nor quoted back.
            json.dumps(data, ensure_ascii=False, allow_nan=False).encode()
        except (ValueError, RecursionError) as error:
            raise ParseError(_("The body is not valid JSON: %s") % error) from error
        if not isinstance(data, dict):
            raise ParseError(_("The body must be a JSON object."))
        return data


class AlwaysJson(DefaultContentNegotiation):
    """Ignores `Accept`, so that one who asks for a PDF gets it, or else an error that can be read."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        [renderer] = renderers
        return renderer, renderer.media_type
