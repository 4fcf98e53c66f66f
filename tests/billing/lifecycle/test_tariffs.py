from datetime import date

import pytest

from billing.contracts.operations import add_system_operators
from billing.lifecycle.tariffs import announce_changes
from billing.market.operations import withdraw_rate
from billing.market.queries import rates
from billing.notices.kinds import KINDS
from billing.notices.models import Notice
from offers import catalogue
from offers.hours import DAY
from offers.pricing import RateKind
from portal import daily
from portal.delivery import letter_of
from tests import builders

pytestmark = pytest.mark.django_db

JUNE_1, JULY_1 = date(2026, 6, 1), date(2026, 7, 1)


def notices():
    return Notice.objects.filter(kind="new_tariff").order_by("pk")


def told():
    return sorted(notices().values_list("contract__account", flat=True))


def first_lines():
    return [letter_of(each).text.replace("\u00a0", " ").splitlines()[0] for each in notices()]


@pytest.mark.parametrize(
    ("kind", "offers"),
    [
        (RateKind.TRANSMISSION, ["mek-100", "mek-large", "okko-4", "vimk-8", "volyn-834"]),
        (RateKind.DISTRIBUTION, ["de-self", "mek-100", "mek-large", "okko-4", "vimk-8", "volyn-834"]),
        (RateKind.HOUSEHOLD, ["household", "mek-household", "mek-household-capped"]),
        (RateKind.UNIVERSAL, ["mek-small", "universal"]),
        (RateKind.NBU_RATE, []),
    ],
)
def test_a_change_is_told_once_to_those_whose_price_it_enters(kind, offers):
    for code in catalogue.load():
        builders.contract(code, account=code)
    builders.rate(RateKind.UNIVERSAL, JUNE_1, 10_000)
    builders.rate(kind, JULY_1, 50)

    assert [announce_changes(on=day) for day in (JUNE_1, JUNE_1, JULY_1)] == [len(offers), 0, 0]
    assert told() == offers


def test_a_distribution_tariff_is_told_to_the_sites_that_it_finds_supplied_on_its_grid():
    add_system_operators({builders.DSO: "АТ «Приклад Мережі»"})
    builders.contract(account="two sites", sites=2)
    builders.contract(account="last day", ends_on=JULY_1)
    for other in (
        {"dso": "99000011"},
        {"voltage_class": 1},
        {"ends_on": JULY_1 - DAY},
        {"starts_on": JULY_1},
    ):
        builders.contract(**other)
    builders.rate(RateKind.DISTRIBUTION, JULY_1, "2345.67")

    announce_changes(on=JUNE_1)

    assert told() == ["last day", "two sites"]
    assert first_lines()[0] == (
        "Тариф на розподіл, без ПДВ: з 01.07.2026 — 2,34567 грн/кВт·год замість 2,00 грн/кВт·год."
    )
    assert letter_of(notices()[0]).text.endswith("2 класу напруги в мережі оператора АТ «Приклад Мережі».")


@pytest.mark.parametrize(
    ("value", "on", "count"), [(700, JUNE_1, 0), (800, date(2026, 8, 1), 1), (800, date(2026, 8, 2), 0)]
)
def test_a_repeated_figure_and_an_old_change_are_not_told(value, on, count):
    builders.contract()
    builders.rate(RateKind.TRANSMISSION, JULY_1, value)

    assert announce_changes(on=on) == count


def test_a_corrected_figure_is_told_anew_and_a_withdrawn_one_is_called_off():
    builders.contract()
    for value in (8000, 800):
        builders.rate(RateKind.TRANSMISSION, JULY_1, value)
        announce_changes(on=JUNE_1)
    withdraw_rate(rates().get(starts_on=JULY_1), ground="Постанову скасовано")
    builders.contract()

    assert [announce_changes(on=JUNE_1) for _ in range(2)] == [1, 0]
    assert first_lines() == [
        "Тариф на передачу, без ПДВ: з 01.07.2026 — 8,00 грн/кВт·год замість 0,70 грн/кВт·год.",
        "Тариф на передачу, без ПДВ: з 01.07.2026 — 0,80 грн/кВт·год замість 0,70 грн/кВт·год.",
        "Тариф на передачу: будь ласка, не зважайте на наше повідомлення про нове значення з 01.07.2026.",
    ]
    assert [KINDS["new_tariff"].is_relevant(each, JUNE_1) for each in notices()] == [False, False, True]


def test_the_daily_work_puts_it_in_the_outbox():
    contract = builders.contract("household")
    builders.rate(RateKind.HOUSEHOLD, JULY_1, 5000)

    assert not any(step.fault for step in daily.run(on=JUNE_1))

    assert notices().get().messages.get().address == contract.email
    assert first_lines() == [
        "Ціна для населення з ПДВ: з 01.07.2026 — 5,00 грн/кВт·год замість 4,32 грн/кВт·год."
    ]
