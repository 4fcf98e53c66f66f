"""Asking an authority whether a certificate is revoked. Addresses come from certificates, so are suspect."""

import logging
import socket
import time
from collections.abc import Sequence
from hashlib import sha256
from ipaddress import ip_address

import httpx
from django.conf import settings
from django.core.cache import cache

logger = logging.getLogger(__name__)

SECONDS = 10
MOST_BYTES = 20 * 2**20
CACHE_SECONDS = 600
#: So that a silent authority delays one signature of a batch, not each.
FAILURE_CACHE_SECONDS = 60


class FetchError(Exception):
    pass


def fetch(url: str, ocsp_request: bytes | None) -> bytes | None:
    """GET a revocation list, or POST an OCSP request. `None` if there is no usable answer."""
    key = "revocation:" + sha256(url.encode() + b"\0" + (ocsp_request or b"")).hexdigest()
    if (answer := cache.get(key)) is None:
        try:
            answer = _download(web_address(url), ocsp_request)
        except (FetchError, httpx.HTTPError, OSError, UnicodeError) as error:
            logger.warning("No revocation data from %r: %s", url, error)
            answer = b""
        cache.set(key, answer, CACHE_SECONDS if answer else FAILURE_CACHE_SECONDS)
    return answer or None


def web_address(url: str) -> httpx.URL:
    """Raises `FetchError` unless it is plain HTTP or HTTPS."""
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise FetchError(str(error)) from error
    if parsed.scheme not in ("http", "https") or not parsed.host or parsed.userinfo:
        raise FetchError("not a plain http or https address")
    return parsed


def permitted(addresses: Sequence[str], *, allow_private: bool) -> str:
    """The one of a host's addresses to connect to. Raises `FetchError` if any of them is out of bounds."""
    for text in addresses:
        address = ip_address(text)
        address = getattr(address, "ipv4_mapped", None) or address
        is_never = address.is_link_local or address.is_multicast or address.is_unspecified
        if is_never or not (allow_private or (address.is_global and not address.is_reserved)):
            raise FetchError(f"{text} is not a public address")
    return addresses[0]


def _download(url: httpx.URL, body: bytes | None) -> bytes:
    deadline = time.monotonic() + SECONDS
    found = [str(each[4][0]) for each in socket.getaddrinfo(url.host, None, type=socket.SOCK_STREAM)]
    # Connecting by the address that was checked leaves no second look-up to answer differently.
    address = permitted(found, allow_private=settings.SIGNATURE_FETCH_PRIVATE)
    headers = {"Host": url.netloc.decode(), "Accept-Encoding": "identity"}
    if body:
        headers["Content-Type"] = "application/ocsp-request"
    with (
        httpx.Client(timeout=SECONDS, follow_redirects=False, trust_env=False) as client,
        client.stream(
            "POST" if body else "GET",
            url.copy_with(host=address),
            content=body,
            headers=headers,
            extensions={"sni_hostname": url.host},
        ) as response,
    ):
        if response.status_code != httpx.codes.OK:
            raise FetchError(f"status {response.status_code}")
        data = bytearray()
        for chunk in response.iter_raw():
            data += chunk
            if len(data) > MOST_BYTES or time.monotonic() > deadline:
                raise FetchError("the answer is too large or too slow")
    return bytes(data)
