import re

import pytest
from pydantic import ValidationError

from offers import catalogue
from offers.catalogue import InvalidOfferError, parse


def text_of(code):
    return (catalogue.FOLDER / f"{code}.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("code", "old", "new", "message"),
    [
        ("vimk-8", "margin = {", "margn = {", "supply.margn: Extra inputs are not permitted"),
        ("vimk-8", 'base = "dam" }', 'base = "dam * 2" }', "supply.energy.base: Input should be"),
        (
            "vimk-8",
            "addend = 0.10",
            "addend = 0.100001",
            "supply.margin.addend: Decimal input should have no more",
        ),
        ("vimk-8", "addend = 0.10", "addend = nan", "supply.margin.addend: Input should be a finite number"),
        ("vimk-8", "addend = 0.10", "factor = 0.10", "supply.margin: factor needs a base"),
        ("vimk-8", "addend = 0.10", "addend = 0,10", "line "),
        ("vimk-8", "addend = 0.10", "addend = 0.10, zoned = true", "a zoned price needs supply.zone_plans"),
        ("vimk-8", "-0.30 }", "-0.30, floor = { zoned = true } }", "a zoned price needs supply.zone_plans"),
        ("vimk-8", 'code = "vimk-8"', 'code = "Vimk 8"', "code: String should match"),
        ("vimk-8", 'code = "vimk-8"', 'code = "vimk-8"\nformat = 2', "format: Input should be 1"),
        (
            "vimk-8",
            "consumer = { day = 15 }",
            "consumer = {}",
            "payment.consumer: give day, working_days or both",
        ),
        (
            "vimk-8",
            "consumer = { day = 15 }",
            "consumer = { day = 32 }",
            "payment.consumer.day: Input should be less",
        ),
        ("vimk-8", "nbu_multiple = 2\n", "", "late.nbu_multiple: Field required"),
        (
            "vimk-8",
            'moves = "back"',
            'moves = "back"\ndistribution = { day = 20 }',
            "payment.distribution needs",
        ),
        ("vimk-8", 'starts = "signing"', 'starts = "signing"\nends_on = 2026-12-31', "either renews"),
        (
            "vimk-8",
            'starts = "signing"',
            'starts = "signing"\nfines = ["late_notice"]',
            "fines needs advance",
        ),
        ("mek-household", "[[7, 23]]", "[[7, 22]]", "each hour of the day must be in exactly one zone"),
        ("mek-household", "[[7, 23]]", "[[6, 23]]", "each hour of the day must be in exactly one zone"),
        ("mek-household", 'name = "day"', 'name = "night"', "two zones have one name"),
        ("mek-household", 'limit = "installed"', "", "export: above_limit needs a limit"),
        ("mek-household", "sign_within_working_days = 1", "", "deemed_signed needs"),
        ("mek-small", 'fallback = "universal"', 'fallback = "mek-small"', "cannot be its own fallback"),
        ("mek-100", "up_to_kw = 100", "up_to_kw = 50", "above_kw must be less than up_to_kw"),
        ("de-self", 'moves = "back"', 'moves = "forward"', "avoids_last_banking_day needs"),
        ("de-self", "forecast = { submit_by", "# forecast = { submit_by", "needs volumes.forecast"),
        ("okko-4", 'base = "purchase_b", factor = 1.15', 'base = "dam"', "cannot follow an hourly price"),
        ("okko-4", '"00130694"', '"130694"', "criteria.dsos.0: String should match"),
    ],
)
def test_a_faulty_offer_is_refused_with_the_key_and_the_cause(code, old, new, message):
    assert old in text_of(code)
    with pytest.raises(InvalidOfferError, match=re.escape(message)):
        parse(text_of(code).replace(old, new))


def test_every_fault_is_named_at_once():
    with pytest.raises(InvalidOfferError, match=r"name: Field required; .*lifecycle: Field required"):
        parse('code = "empty"')


def test_a_file_saved_on_windows_is_read():
    assert parse("\ufeff" + text_of("de-self").replace("\n", "\r\n")) == catalogue.load()["de-self"]


def test_terms_cannot_be_changed():
    with pytest.raises(ValidationError, match="frozen"):
        catalogue.load()["vimk-8"].supply.with_vat = True
