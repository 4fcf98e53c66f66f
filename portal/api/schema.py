"""Adds to each operation of the OpenAPI schema what `Endpoint` does for all of them."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework.permissions import SAFE_METHODS

from portal.api import idempotency
from portal.api.errors import ErrorSerializer

_ERRORS = {
    "400": ("invalid", "The request cannot be read, or some of its fields are wrong."),
    "401": ("authentication_failed", "The token is missing, unknown, expired or revoked."),
    "403": ("wrong_scope", "The token lacks the scope, or its login lacks the role or permission."),
    "404": ("not_found", "There is no such thing, or it is somebody else’s."),
    "429": ("throttled", "Too many requests. See `Retry-After`."),
    "503": ("unavailable", "A file cannot be given out, or a letter sent, just now."),
}
_ERRORS_OF_WRITES = {
    "409": ("still_running", "The first request with this key has not ended."),
    "415": ("unsupported_media_type", "The body has the wrong `Content-Type`."),
    "422": ("refused", "A rule refuses it, or the key has been used for another request."),
}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "portal.api.authentication.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class EndpointSchema(AutoSchema):
    view: Any

    def get_auth(self) -> list[Any]:
        return [{BearerScheme.name: []}] if self.view.scope_for(self.method) and super().get_auth() else []

    def get_tags(self) -> list[str]:
        return [type(self.view).__module__.rpartition(".")[2]]

    def get_summary(self) -> str:
        return super().get_description().partition("\n")[0]

    def get_description(self) -> str:  # type: ignore[override]
        scope = self.view.scope_for(self.method)
        rest = super().get_description().partition("\n")[2]
        return f"{rest}\n\n{f'Scope: `{scope}`.' if scope else 'Needs no token.'}".strip()

    def get_override_parameters(self) -> list[Any]:
        if self.method in SAFE_METHODS:
            return []
        about = "Sent again within 24 hours with the same body, the request gets its first answer."
        return [
            OpenApiParameter(
                idempotency.HEADER, str, "header", pattern=idempotency.PATTERN, description=about
            )
        ]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        assert operation is not None
        shape = self.resolve_serializer(ErrorSerializer, "response").ref
        for status, (code, text) in (
            _ERRORS | ({} if self.method in SAFE_METHODS else _ERRORS_OF_WRITES)
        ).items():
            example = {"code": code, "message": text, "errors": []}
            content = {"application/json": {"schema": shape, "example": example}}
            operation["responses"][status] = {"description": text, "content": content}
        return operation
