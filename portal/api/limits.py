"""Rate limits. Their figures are in the setting `API_RATES`."""

from typing import Any

from allauth.account.adapter import get_adapter
from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle


class Limit(SimpleRateThrottle):
    """Counts by login, so that more tokens bring no more requests, and with no login by address."""

    def get_rate(self) -> str:
        return settings.API_RATES[self.scope or ""]

    def get_cache_key(self, request: Request, view: Any) -> str | None:
        return f"api:{self.scope}:{request.user.pk or get_adapter().get_client_ip(request)}"


class CallerLimit(Limit):
    scope = "login"

    def allow_request(self, request: Request, view: Any) -> bool:
        if request.auth is None:
            self.num_requests, self.duration = self.parse_rate(settings.API_RATES["anonymous"])
        return super().allow_request(request, view)


class FailureLimit(Limit):
    scope = "failure"


class QuoteLimit(Limit):
    scope = "quote"
