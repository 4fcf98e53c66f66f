"""The GOST 34.311-95 hash."""

import struct
from functools import lru_cache, reduce
from operator import itemgetter, mul, xor

#: ДКЕ №1, the S-box of a key that names none.
DEFAULT_SBOX = bytes.fromhex(
    "a9d6eb45f13c708280c4967b231f5eadf658eba4c037291d38d96bf025ca4e17"
    "f8e9720dc615b43a28975f0bc1dea36438b564ea2c179fd0123e6db8fac57904"
)
_KEY_CONSTANTS = (0, 0xFF00FFFF000000FFFF0000FF00FFFF0000FF00FF00FF00FFFF00FF00FF00FF00, 0, 0)
_64_BITS, _256_BITS = 2**64 - 1, 2**256 - 1
_transposed = itemgetter(*(8 * row + column for column in range(8) for row in range(4)))
_key_words, _halves, _short_words = struct.Struct("<8I"), struct.Struct("<2I"), struct.Struct("<16H")


def _psi(value: int, times: int = 1) -> int:
    for _ in range(times):
        word = value ^ value >> 16 ^ value >> 32 ^ value >> 48 ^ value >> 192 ^ value >> 240
        value = value >> 16 | (word & 0xFFFF) << 240
    return value


# ψ is linear in 16-bit words, so many rounds of it are one multiplication a word.
_PSI_13, _PSI_61 = ([_psi(1 << 16 * word, times) for word in range(16)] for times in (13, 61))


@lru_cache(maxsize=2)
def _round_tables(sbox: bytes) -> tuple[list[int], list[int], list[int]]:
    """Substitution and rotation of a word's 12, 12 and 8 bits: wider tables fall out of the CPU's cache."""
    nibbles = [nibble for byte in sbox for nibble in divmod(byte, 16)]

    def table(rows: range) -> list[int]:
        words = [0]
        for row in rows:
            words = [
                word | nibble << 4 * row for nibble in nibbles[16 * row : 16 * row + 16] for word in words
            ]
        return [(word << 11 | word >> 21) & 0xFFFFFFFF for word in words]

    # The last table is doubled to drop the carry out of a 32-bit sum.
    return table(range(3)), table(range(3, 6)), table(range(6, 8)) * 2


def _step(state: int, block: int, tables: tuple[list[int], list[int], list[int]]) -> int:
    low, middle, high = tables
    u, v = state, block
    encrypted = []
    quarters = _halves.iter_unpack(state.to_bytes(32, "little"))
    for (right, left), constant in zip(quarters, _KEY_CONSTANTS, strict=True):
        k0, k1, k2, k3, k4, k5, k6, k7 = _key_words.unpack(bytes(_transposed((u ^ v).to_bytes(32, "little"))))
        for first, second in ((k0, k1), (k2, k3), (k4, k5), (k6, k7)) * 3 + (
            (k7, k6),
            (k5, k4),
            (k3, k2),
            (k1, k0),
        ):
            word = right + first
            left ^= low[word & 4095] | middle[word >> 12 & 4095] | high[word >> 24]
            word = left + second
            right ^= low[word & 4095] | middle[word >> 12 & 4095] | high[word >> 24]
        encrypted.append(_halves.pack(left, right))
        u = (u >> 64 | ((u ^ u >> 64) & _64_BITS) << 192) ^ constant
        v = v >> 128 | ((v ^ v >> 64) << 128 & _256_BITS)
    mixed = state ^ _psi(block) ^ reduce(xor, map(mul, _short_words.unpack(b"".join(encrypted)), _PSI_13))
    return reduce(xor, map(mul, _short_words.unpack(mixed.to_bytes(32, "little")), _PSI_61))


def digest(data: bytes, sbox: bytes = DEFAULT_SBOX) -> bytes:
    tables = _round_tables(sbox)
    state = total = 0
    for start in range(0, len(data), 32):
        block = int.from_bytes(data[start : start + 32], "little")
        state = _step(state, block, tables)
        total += block
    state = _step(state, 8 * len(data), tables)
    return _step(state, total & _256_BITS, tables).to_bytes(32, "little")
