from datetime import date

import pytest

from billing.documents import hourly
from billing.market import operations as market
from billing.settlements import annex
from billing.settlements.explaining import explain
from offers.hours import Month
from offers.pricing import Emergency, RateKind
from tests import builders, pdfs

pytestmark = pytest.mark.django_db

OCTOBER = Month(2026, 10)


def test_the_annex_has_both_rates_and_every_hour_and_adds_up_to_the_act(english):
    contract = builders.contract(starts_on=date(2026, 3, 28))
    builders.rate(RateKind.TRANSMISSION, date(2026, 3, 30), 800)
    settlement = builders.settled(contract, given=builders.at_noon(31_000))
    builders.meter(contract, taken=5000)

    data = annex.pdf(settlement)

    text = pdfs.text(data)
    assert "28.03.2026 – 29.03.2026 700,00" in text
    assert "30.03.2026 – 31.03.2026 800,00" in text
    assert "13 12:00 1,000 31,000 0,000 30,000 5,00000 7,80000 0,00 4,70000 10,000 94,00" in text
    assert "29.03, 23 год 23,000 31,000 22,000 30,000 171,60 10,000 94,00" in text
    assert text.count(":00 ") == 95
    assert "За місяць 95,000 124,000 91,000 120,000 714,40 40,000 376,00" in text
    assert "Вартість відбору за актом 714,40" in text
    assert (settlement.import_net, settlement.export_net) == (714_40, 376_00)
    assert settlement.act.files.get().part == "annex"
    assert annex.pdf(settlement) == data


def test_the_long_autumn_day_has_two_hours_that_start_at_three():
    contract = builders.contract(starts_on=date(2026, 10, 25), ends_on=date(2026, 10, 25))

    text = pdfs.text(annex.pdf(builders.settled(contract, OCTOBER)))

    assert "25.10, 25 год 25,000 195,00" in text
    assert "4 03:00 1,000 5,00000 7,80000 7,80 5 03:00" in text
    assert "25 23:00" in text


def test_the_annex_shows_the_forecast_its_coefficient_and_days_of_emergency():
    contract = builders.contract("de-self", starts_on=date(2026, 3, 31))
    market.store_emergencies([Emergency(date(2026, 3, 31))])
    builders.prices()
    builders.meter(contract, taken=0, given=builders.at_noon(10_000))
    builders.forecast(contract, given=builders.at_noon(8000))
    builders.close()
    settlement = contract.settlements.get()

    text = pdfs.text(annex.pdf(settlement))

    assert "31.03*" in text
    assert "3,50000 8,000 0,80000 28,00" in text


def test_a_site_read_by_the_month_gets_one_page_of_days():
    [page] = pdfs.pages(annex.pdf(builders.settled(builders.contract("okko-4"))))

    assert "01.03 24,000 258,00" in page
    assert "29.03, 23 год 23,000 247,25" in page
    assert "За місяць 743,000 7 987,25" in page
    assert ":00" not in page


def test_the_figures_of_a_huge_site_are_set_smaller_and_padded_alike():
    contract = builders.contract("mek-household", zones=3)
    settlement = builders.settled(contract, taken=120_000_000, given=builders.at_noon(150_000_000))

    table = hourly.table(explain(settlement).sites[0])

    figures = [cell for day in table.days for line in day.text.split("\n") for cell in line.split("\t")[2:]]
    assert len({len(cell) for cell in figures}) == 1
    assert table.font_size < "9.000px"
