from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from portal.accounts.models import User
from portal.api import tokens
from portal.api.models import Token


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        if not (header := request.headers.get("Authorization")):
            return None
        scheme, _space, secret = header.partition(" ")
        token = tokens.use(secret.strip(), at=timezone.now()) if scheme.lower() == "bearer" else None
        if token is None:
            raise AuthenticationFailed
        # Where Django keeps a session's login, and so where the log looks for one.
        request._request._cached_user = token.user  # type: ignore[attr-defined]
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
