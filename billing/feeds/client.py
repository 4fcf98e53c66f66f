"""One bounded request for JSON."""

import json
import time
from decimal import Decimal
from typing import Any

import httpx
from django.conf import settings
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError

MOST_BYTES = 2_000_000


class ServiceError(RefusedError):
    """The service gave no JSON, so asking it for other days is of no use just now."""


def get_json(base_url: str, path: str) -> Any:
    """The reply, with fractions as `Decimal`; `None` if it is blank. Redirects are not followed."""
    if not base_url:
        raise ServiceError(_("The service’s address is not set on the server."))
    body = _body(f"{base_url.rstrip('/')}/{path}")
    try:
        return json.loads(body, parse_float=Decimal) if body.strip() else None
    except (ValueError, ArithmeticError, RecursionError):
        if body.lstrip().startswith(b"<"):
            raise ServiceError(_("A web page came in place of data. The service may be busy.")) from None
        raise ServiceError(_("The reply is cut short, or is not JSON.")) from None


def _body(url: str) -> bytes:
    patience = settings.FEEDS_TIMEOUT
    too_slow = _("The service did not answer in time.")
    deadline = time.monotonic() + patience
    # Uncompressed, so that the limit on size holds for what is kept in memory.
    headers = {"Accept": "application/json", "Accept-Encoding": "identity", "User-Agent": "Kabinet"}
    body = bytearray()
    try:
        with httpx.stream("GET", url, headers=headers, timeout=patience, trust_env=False) as response:
            if response.status_code != httpx.codes.OK:
                raise ServiceError(_("The service answered with HTTP status %d.") % response.status_code)
            for chunk in response.iter_raw():
                body += chunk
                if len(body) > MOST_BYTES:
                    raise ServiceError(_("The reply is too large to be the data asked for."))
                if time.monotonic() > deadline:
                    raise ServiceError(too_slow)
    except httpx.TimeoutException:
        raise ServiceError(too_slow) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise ServiceError(_("The connection to the service failed: %s") % error) from error
    return bytes(body)
