"""Slices of ASN.1 exactly as they came.

Signatures cover original bytes, and asn1crypto's `dump()` may re-encode them or fail on DSTU keys.
"""

import base64
import binascii
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

from asn1crypto import core

from billing.signatures import limits
from billing.signatures.results import MalformedError, Reason

INTEGER, OCTET_STRING, OID, SEQUENCE, SET = 0x02, 0x04, 0x06, 0x30, 0x31
BOOLEAN, TIMES = 0x01, (0x17, 0x18)
FIELD_0, FIELD_1, FIELD_2, FIELD_3 = 0xA0, 0xA1, 0xA2, 0xA3
_BIT_STRING, _CONSTRUCTED = 0x03, 0x20
_MAX_OID_BYTES = 64
#: An element without a length is scanned anew at each level. This fits 20 MiB in pieces of 1000 bytes.
_MAX_STREAMED_ELEMENTS = 25_000

#: What asn1crypto, and unpacking its values, raise on bad input.
FAULTS = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)
#: For a part that is passed over if it cannot be read.
UNREADABLE = (MalformedError, *FAULTS)


@contextmanager
def reading(reason: Reason = Reason.DAMAGED) -> Iterator[None]:
    try:
        yield
    except FAULTS as error:
        raise MalformedError(reason) from error


@dataclass(frozen=True, slots=True)
class Element:
    source: bytes
    start: int
    body_start: int
    body_end: int
    end: int

    @property
    def tag(self) -> int:
        return self.source[self.start]

    @property
    def raw(self) -> bytes:
        return self.source[self.start : self.end]

    @property
    def body(self) -> bytes:
        return self.source[self.body_start : self.body_end]

    def __iter__(self) -> Iterator["Element"]:
        if not self.tag & _CONSTRUCTED:
            raise ValueError("A primitive value has no parts.")
        position = self.body_start
        while position < self.body_end:
            part = _element_at(self.source, position, self.body_end)
            yield part
            position = part.end

    def __getitem__(self, index: int) -> "Element":
        return list(self)[index]

    def __repr__(self) -> str:
        return f"<element {self.tag:#x} at {self.start}>"

    def tagged(self, tag: int) -> list["Element"]:
        """The parts of the optional field with this tag."""
        return next((list(part) for part in self if part.tag == tag), [])

    @property
    def oid(self) -> str:
        if self.body_end - self.body_start > _MAX_OID_BYTES:
            raise ValueError("The object identifier is too long.")
        return _dotted(self.raw)

    @property
    def integer(self) -> int:
        return core.Integer.load(self.raw).native

    @property
    def octets(self) -> bytes:
        """The value of an OCTET STRING, which BER may cut into pieces."""
        if self.tag == OCTET_STRING | _CONSTRUCTED:
            return b"".join(piece.octets for piece in self)
        if self.tag != OCTET_STRING:
            raise ValueError("An octet string was expected.")
        return self.body

    @property
    def bits(self) -> bytes:
        if self.tag != _BIT_STRING or self.body[:1] != b"\0":
            raise ValueError("A bit string of whole bytes was expected.")
        return self.body[1:]

    @property
    def instant(self) -> datetime:
        value = core.load(self.raw).native if self.tag in TIMES else None
        if not isinstance(value, datetime) or value.tzinfo is None or value.year < 1950:
            raise ValueError("A time with a zone was expected.")
        return value.astimezone(UTC)


@lru_cache(maxsize=512)
def _dotted(raw: bytes) -> str:
    return core.ObjectIdentifier.load(raw).dotted


def _header(source: bytes, start: int, limit: int) -> tuple[int, int | None]:
    """Where the body starts, and where it ends unless that is left to a closing mark."""
    if start + 2 > limit or source[start] & 0x1F == 0x1F:
        raise ValueError("No element starts here.")
    length, body = source[start + 1], start + 2
    if length == 0x80 and source[start] & _CONSTRUCTED:
        return body, None
    if length >= 0x80:
        body += length & 0x7F
        length = int.from_bytes(source[start + 2 : body])
    if body + length > limit:
        raise ValueError("The element is cut short.")
    return body, body + length


def _element_at(source: bytes, start: int, limit: int) -> Element:
    body, end = _header(source, start, limit)
    if end is not None:
        return Element(source, start, body, end, end)
    position, depth = body, 1
    for _ in range(_MAX_STREAMED_ELEMENTS):
        inner, end = _header(source, position, limit)
        if end is None:
            depth += 1
            limits.require_at_most(depth, limits.MAX_NESTING, Reason.TOO_DEEP)
        elif source[position : position + 2] == b"\0\0":
            depth -= 1
            if not depth:
                return Element(source, start, body, position, end)
        position = end or inner
    raise MalformedError(Reason.TOO_MANY_PARTS)


def first(data: bytes) -> Element:
    """The element that `data` starts with, unexamined inside."""
    return _element_at(data, 0, len(data))


def parse(data: bytes) -> Element:
    """The one element in `data`, within the limits on nesting. Only padding may follow it."""
    top = first(data)
    if data[top.end :].strip(b"\0\r\n"):
        raise ValueError("Something follows the element.")
    count = 0
    pending = [iter([top])]
    while pending:
        if (element := next(pending[-1], None)) is None:
            pending.pop()
            continue
        count += 1
        limits.require_at_most(count, limits.MAX_ELEMENTS)
        limits.require_at_most(len(pending), limits.MAX_NESTING, Reason.TOO_DEEP)
        if element.tag & _CONSTRUCTED:
            pending.append(iter(element))
    return top


def unarmoured(data: bytes) -> list[bytes]:
    """The binary values in a file that is binary, PEM or bare base64; none if it is something else."""
    if data[:1] == bytes([SEQUENCE]):
        return [data]
    blocks = re.findall(rb"-----BEGIN [A-Z0-9 #]{1,40}-----([^-]*)-----END", data)
    try:
        values = [
            base64.b64decode(block.translate(None, b" \t\r\n"), validate=True)
            for block in blocks or [data.removeprefix(b"\xef\xbb\xbf")]
        ]
    except binascii.Error:
        return []
    return [value for value in values if value[:1] == bytes([SEQUENCE])]
