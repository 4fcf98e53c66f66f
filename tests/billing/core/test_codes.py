import pytest

from billing.core import codes


@pytest.mark.parametrize(
    ("check", "typed", "clean"),
    [
        (codes.eic, " 62z0 0000 0000 001в\u200b", "62Z000000000001B"),
        (codes.edrpou, "131512", "00131512"),
        (codes.edrpou, "'0013 1512", "00131512"),
        (codes.rnokpp, "30000\u00a000020", "3000000020"),
        (codes.iban, "uа98 3004 6500 0002 6200 0000 0000 1", "UA983004650000026200000000001"),
        (codes.phone, "(067) 000-00-01", "+380670000001"),
        (codes.phone, "380670000001", "+380670000001"),
        (codes.phone, "0 800 00 00 00", "+380800000000"),
        (codes.phone, "+48 600 000 000", "+48600000000"),
        (codes.email, " Office@Example.COM ", "office@example.com"),
    ],
)
def test_a_code_is_cleaned_of_how_it_was_typed(check, typed, clean):
    assert check(typed) == clean


@pytest.mark.parametrize(
    ("check", "typed", "cause"),
    [
        (codes.eic, "62Z000000000001", "this one has 15"),
        (codes.eic, "62Z000000000001C", "check character"),
        (codes.eic, "62Ж000000000001B", "only Latin"),
        (codes.edrpou, "00000000", "check digit"),
        (codes.edrpou, "00131513", "check digit"),
        (codes.edrpou, "3000000020", "8 digits"),
        (codes.rnokpp, "0000000000", "check digit"),
        (codes.rnokpp, "3E+09", "10 digits"),
        (codes.iban, "DE89370400440532013000", "Ukrainian"),
        (codes.iban, "UA983004650000026200000000002", "check digits"),
        (codes.phone, "000-00-01", "with its code"),
        (codes.phone, "06700000012", "with its code"),
        (codes.phone, "0670000001, 0670000002", "one phone"),
        (codes.email, "office@exаmple.com", "mixes"),
        (codes.email, "a@example.com; b@example.com", "one e-mail"),
    ],
)
def test_a_bad_code_is_refused_with_its_cause(english, check, typed, cause):
    with pytest.raises(codes.InvalidCodeError, match=cause):
        check(typed)
