import json

import pytest

from billing.signatures.algorithms import Hash
from billing.signatures.national import dstu
from billing.signatures.national.curves import CURVES, Curve
from billing.signatures.national.field import Field, gathered, spread
from tests.billing.signatures import pki

FOX = b"The quick brown fox jumps over the lazy dog"
CURVE = CURVES[f"{pki.UA}.1.3.1.1.2.6"]


@pytest.mark.parametrize(
    ("kind", "message", "start"),
    [
        (Hash.GOST, b"", "da37bdf41145e39e34111775b40646e8"),
        (Hash.GOST, FOX, "0f1355130b4a820a1e4e3f6474f6bdec"),
        (Hash.KUPYNA_256, bytes(range(64)), "08f4ee6f1be6903b324c4e27990cb24e"),
        (Hash.KUPYNA_256, bytes(range(95)), "1075c8b0cb910f116bda5fa1f19c29cf"),
        (Hash.KUPYNA_384, bytes(range(95)), "d9021692d84e5175735654846ba751e6"),
        (Hash.KUPYNA_512, bytes(range(256)), "0dd03d7350c409cb3c29c25893a0724f"),
    ],
)
def test_hashes_give_the_published_values(kind, message, start):
    assert kind.of(message).hex().startswith(start)


def test_the_group_law_holds_at_its_edges():
    base = CURVE.base
    opposite = CURVE.multiply(base, CURVE.order - 1)

    assert opposite == (base[0], base[0] ^ base[1])
    assert CURVE.add(base, opposite) is None
    assert CURVE.add(CURVE.add(base, base), base) == CURVE.multiply(base, 3)


def test_a_key_outside_the_group_is_refused():
    parameters = pki.sequence(pki.oid(f"{pki.UA}.1.3.1.1"), pki.sequence(pki.oid(f"{pki.UA}.1.3.1.1.2.6")))
    causes = set()
    for packed in (0, 1, 2**257, *range(2, 24, 2)):
        point = pki.tagged(0x03, b"\0", pki.octets(packed.to_bytes(33, "little")))
        try:
            dstu.public_key(pki.sequence(parameters, point))
        except ValueError as error:
            causes.add(str(error))

    assert causes == {
        "The point is outside the field.",
        "The point is not on the curve.",
        "The point has a wrong order.",
    }


def test_a_signature_must_lie_between_zero_and_the_order():
    key = pki.DstuKey()
    public, digest, signature = dstu.public_key(key.info), Hash.GOST.of(FOX), key.sign(FOX)
    wrapped = (int.from_bytes(signature[33:], "little") + CURVE.order).to_bytes(33, "little")

    assert public.verifies(digest, signature)
    assert not any(public.verifies(digest, bad) for bad in (b"", bytes(66), signature[:33] + wrapped))


@pytest.mark.shared
def test_the_reference_vectors_pass(shared):
    def vectors(name):
        return json.loads((shared / "data/signatures/vectors" / name).read_text())

    def point(value):
        return int(value["x"], 16), int(value["y"], 16)

    for case in vectors("hashes.json")["cases"]:
        assert Hash.GOST.of(case["ascii"].encode()).hex() == case["gost34311"]
        assert Hash.KUPYNA_256.of(case["ascii"].encode()).hex() == case["kupyna256"]
    for name, curve in CURVES.items():
        given = vectors("named-curves.json")[name]
        ours = [gathered(curve.b), curve.order, *map(gathered, curve.base)]
        assert ours == [int(given[key], 16) for key in ("b", "n", "gx", "gy")]

    annex = vectors("dstu4145-annex-b1.json")
    b, order = int(annex["curve"]["b"], 16), int(annex["order_n"], 16)
    curve = Curve(Field(163, (3, 6, 7)), a=1, b=b, order=order, base=point(annex["base_point"]))
    key = dstu.PublicKey(curve, tuple(map(spread, point(annex["public_key_q"]))))
    signature = b"".join(int(annex["signature"][half], 16).to_bytes(21, "little") for half in "rs")
    digest = bytes.fromhex(annex["hash_h_of_t"])
    assert key.verifies(digest[::-1], signature)
    assert not key.verifies(digest, signature)
