"""The binary elliptic curves y² + xy = x³ + ax² + b of DSTU 4145-2002."""

from billing.signatures.national.field import Field, spread

#: Both coordinates are spread. None stands for the point at infinity.
Point = tuple[int, int]


class Curve:
    def __init__(self, field: Field, *, a: int, b: int, order: int, base: tuple[int, int]) -> None:
        self.field, self.a, self.b, self.order = field, a, spread(b), order
        self.base: Point = (spread(base[0]), spread(base[1]))

    def decompress(self, packed: int) -> Point:
        """Raises `ValueError` unless `packed` names a point of the curve."""
        field = self.field
        if packed < 2 or packed >> field.degree:
            raise ValueError("The point is outside the field.")
        x = spread(packed & ~1)
        x |= field.trace(x) ^ self.a
        w = x ^ self.a ^ field.times(self.b, field.inverse(field.times(x, x)))
        z = field.half_trace(w)
        if field.times(z, z) ^ z != w:
            raise ValueError("The point is not on the curve.")
        return x, field.times(z ^ field.trace(z) ^ packed & 1, x)

    def add(self, first: Point | None, second: Point | None) -> Point | None:
        if first is None or second is None:
            return first or second
        (x1, y1), (x2, y2) = first, second
        if x1 == x2:
            return self.multiply(first, 2) if y1 == y2 else None
        times = self.field.times
        slope = times(y1 ^ y2, self.field.inverse(x1 ^ x2))
        x = times(slope, slope) ^ slope ^ x1 ^ x2 ^ self.a
        return x, times(slope, x1 ^ x) ^ x ^ y1

    def multiply(self, point: Point, scalar: int) -> Point | None:
        """Montgomery's ladder in López–Dahab coordinates, which needs a single inversion."""
        times = self.field.times
        x, y = point
        x1, z1, x2, z2 = 1, 0, x, 1
        for bit in f"{scalar:b}":
            if bit == "1":
                x1, z1, x2, z2 = x2, z2, x1, z1
            left, right = times(x1, z2), times(x2, z1)
            both = left ^ right
            z2 = times(both, both)
            x2 = times(x, z2) ^ times(left, right)
            xx, zz = times(x1, x1), times(z1, z1)
            x1, z1 = times(xx, xx) ^ times(self.b, times(zz, zz)), times(xx, zz)
            if bit == "1":
                x1, z1, x2, z2 = x2, z2, x1, z1
        if not z1:
            return None
        if not z2:
            return x, x ^ y
        zz = times(z1, z2)
        divisor = self.field.inverse(times(x, zz))
        result = times(times(x1, times(x, z2)), divisor)
        numerator = times(x1 ^ times(x, z1), x2 ^ times(x, z2)) ^ times(times(x, x) ^ y, zz)
        return result, times(times(x ^ result, numerator), divisor) ^ y


#: The two of the standard's ten curves that real keys use.
CURVES = {
    "1.2.804.2.1.1.1.1.3.1.1.2.6": Curve(
        Field(257, (12,)),
        a=0,
        b=0x1CEF494720115657E18F938D7A7942394FF9425C1458C57861F9EEA6ADBE3BE10,
        order=0x800000000000000000000000000000006759213AF182E987D3E17714907D470D,
        base=(
            0x2A29EF207D0E9B6C55CD260B306C7E007AC491CA1B10C62334A9E8DCD8D20FB7,
            0x10686D41FF744D4449FCCF6D8EEA03102E6812C93A9D60B978B702CF156D814EF,
        ),
    ),
    "1.2.804.2.1.1.1.1.3.1.1.2.9": Curve(
        Field(431, (1, 3, 5)),
        a=1,
        b=int(
            "3CE10490F6A708FC26DFE8C3D27C4F94E690134D5BFF988D8D28AA"
            "EAEDE975936C66BAC536B18AE2DC312CA493117DAA469C640CAF3",
            16,
        ),
        order=int(
            "3FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
            "BA3175458009A8C0A724F02F81AA8A1FCBAF80D90C7A95110504CF",
            16,
        ),
        base=(
            int(
                "1A62BA79D98133A16BBAE7ED9A8E03C32E0824D57AEF72F8898687"
                "4E5AAE49C27BED49A2A95058068426C2171E99FD3B43C5947C857D",
                16,
            ),
            int(
                "70B5E1E14031C1F70BBEFE96BDDE66F451754B4CA5F48DA241F331"
                "AA396B8D1839A855C1769B1EA14BA53308B5E2723724E090E02DB9",
                16,
            ),
        ),
    ),
}
