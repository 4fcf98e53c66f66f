from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from billing.contracts.models import OfferVersion, SystemOperator
from billing.core.changes import Changes
from billing.market import queries
from billing.market.operations import NewRate, store_rates
from offers import catalogue
from offers.pricing import RateKey, RateKind
from portal.installation import set_up

pytestmark = pytest.mark.usefixtures("english")

TEXT = (catalogue.FOLDER / "mek-small.toml").read_text(encoding="utf-8")
AMENDED = TEXT.replace("up_to_kw = 50", "up_to_kw = 40")


@pytest.fixture(autouse=True)
def _set_up(db):
    call_command("setup")


@pytest.fixture
def publish(tmp_path, capsys):
    def run(text, *options, day="2026-05-01", encoding="utf-8-sig"):
        file = tmp_path / "offer.toml"
        file.write_text(text, encoding=encoding, errors="replace")
        capsys.readouterr()
        call_command("publish_offer", str(file), "--from", day, *options)
        return capsys.readouterr().out

    return run


def versions(code):
    return list(OfferVersion.objects.filter(offer__code=code).order_by("version"))


def test_setup_publishes_the_catalogue_as_it_is_written():
    assert {each.offer.code: each.terms for each in OfferVersion.objects.all()} == catalogue.load()
    operators = set(SystemOperator.objects.values_list("code", flat=True))
    assert operators == set(catalogue.load()["okko-4"].criteria.dsos)


@pytest.mark.parametrize(
    ("kind", "day", "value"),
    [
        (RateKind.TRANSMISSION, date(2025, 1, 1), "686.23"),
        (RateKind.TRANSMISSION, date(2026, 3, 31), "713.68"),
        (RateKind.TRANSMISSION, date(2026, 4, 1), "742.91"),
        (RateKind.HOUSEHOLD, date(2025, 1, 1), "4320"),
        (RateKind.VAT, date(2025, 1, 1), "20"),
        (RateKind.INCOME_TAX, date(2025, 1, 1), "18"),
        (RateKind.MILITARY_LEVY, date(2025, 1, 1), "5"),
        (RateKind.NBU_RATE, date(2026, 1, 30), "15"),
        (RateKind.CPI, date(2026, 9, 1), "102.1"),
    ],
)
def test_setup_enters_the_national_figures(kind, day, value):
    assert queries.rate_book().on(RateKey(kind), day) == Decimal(value)


def test_setup_again_keeps_what_the_supplier_changed(publish):
    key, day = RateKey(RateKind.TRANSMISSION), date(2026, 1, 1)
    store_rates([NewRate(key, day, Decimal(700), "import")])
    publish(AMENDED, day="2025-01-01")

    again = set_up()

    assert (again.offers, again.rates.added, again.rates.changed) == (Changes(unchanged=11), 0, 0)
    assert queries.rate_book().on(key, day) == 700
    assert versions("mek-small")[-1].terms.criteria.up_to_kw == 40


def test_changed_terms_are_published_once(publish):
    assert "Would publish version 2" in publish(AMENDED, "--dry-run")
    assert len(versions("mek-small")) == 1
    assert "Published version 2" in publish(AMENDED)
    assert "Nothing to publish: version 2" in publish(AMENDED)
    assert [each.effective_from for each in versions("mek-small")] == [date(2025, 1, 1), date(2026, 5, 1)]


def test_the_old_terms_from_the_same_day_withdraw_a_version(publish):
    publish(AMENDED)
    assert "wholly replaces version 2" in publish(TEXT)


def test_a_new_code_is_a_new_offer(publish):
    publish(TEXT.replace('code = "mek-small"', 'code = "tenth"'))
    assert [each.version for each in versions("tenth")] == [1]


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        (TEXT.replace("up_to_kw", "up_to_kv"), "utf-8", "criteria.up_to_kv"),
        (TEXT.replace('fallback = "universal"', 'fallback = "gone"'), "utf-8", "falls back to “gone”"),
        ("code = ", "utf-8", "not a valid offer"),
        (TEXT, "cp1251", "not UTF-8"),
    ],
    ids=["key", "fallback", "syntax", "encoding"],
)
def test_a_faulty_offer_is_refused_with_its_cause(publish, text, encoding, cause):
    with pytest.raises(CommandError, match=cause):
        publish(text, encoding=encoding)
    assert len(versions("mek-small")) == 1
