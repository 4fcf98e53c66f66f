"""DSTU 4145-2002 public keys and signatures."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from billing.signatures import der
from billing.signatures.national.curves import CURVES, Curve, Point
from billing.signatures.national.field import gathered, spread
from billing.signatures.national.gost import DEFAULT_SBOX

ByteOrder = Literal["little", "big"]

KEY_ORDERS: dict[str, ByteOrder] = {
    "1.2.804.2.1.1.1.1.3.1.1": "little",
    "1.2.804.2.1.1.1.1.3.1.1.1.1": "big",
    "1.2.804.2.1.1.1.1.3.6.1": "little",
    "1.2.804.2.1.1.1.1.3.6.1.1": "little",
}


@dataclass(frozen=True)
class PublicKey:
    curve: Curve
    point: Point

    def verifies(self, digest: bytes, signature: bytes) -> bool:
        half, odd = divmod(len(signature), 2)
        r, s = int.from_bytes(signature[:half], "little"), int.from_bytes(signature[half:], "little")
        curve = self.curve
        if odd or not (0 < r < curve.order and 0 < s < curve.order):
            return False
        point = curve.add(curve.multiply(curve.base, s), curve.multiply(self.point, r))
        return point is not None and commitment(curve, digest, point) == r


def commitment(curve: Curve, digest: bytes, point: Point) -> int:
    """The r of a signature of `digest` whose one-time point is `point`."""
    element = int.from_bytes(digest, "little") % 2**curve.field.degree or 1
    return gathered(curve.field.times(spread(element), point[0])) % 2 ** (curve.order.bit_length() - 1)


def sbox_of(key_info: bytes) -> bytes:
    """The S-box for GOST hashes that go with this key, whatever its kind."""
    kind, *parameters = der.first(key_info)[0]
    if kind.oid not in KEY_ORDERS:
        return DEFAULT_SBOX
    _, *sbox = parameters[0]
    if sbox and len(sbox[0].octets) != len(DEFAULT_SBOX):
        raise ValueError("The S-box has a wrong size.")
    return sbox[0].octets if sbox else DEFAULT_SBOX


@lru_cache(maxsize=512)
def public_key(key_info: bytes) -> PublicKey | None:
    """None for a key on another curve. Raises `ValueError` for a point outside the curve's group."""
    (kind, parameters), bits = der.first(key_info)
    order = KEY_ORDERS[kind.oid]
    definition = parameters[0]
    curve = CURVES.get(definition.oid) if definition.tag == der.OID else _spelled_out(definition.raw, order)
    if curve is None:
        return None
    point = curve.decompress(int.from_bytes(der.parse(bits.bits).octets, order))
    if curve.multiply(point, curve.order) is not None:
        raise ValueError("The point has a wrong order.")
    return PublicKey(curve, point)


@lru_cache(maxsize=16)
def _spelled_out(definition: bytes, order: ByteOrder) -> Curve | None:
    (degree, terms), a, b, size, base = (part for part in der.first(definition) if part.tag != der.FIELD_0)
    exponents = sorted(term.integer for term in ([terms] if terms.tag == der.INTEGER else terms))
    given = (degree.integer, tuple(exponents), a.integer, int.from_bytes(b.octets, order), size.integer)
    for curve in CURVES.values():
        if given == (curve.field.degree, curve.field.terms, curve.a, gathered(curve.b), curve.order):
            return curve if curve.decompress(int.from_bytes(base.octets, order)) == curve.base else None
    return None
