from datetime import date, datetime

import numpy as np
import pytest

from billing.contracts.queries import OfferBook
from billing.planning import forecasts
from billing.planning.forecast_losses import export_so_far
from offers.hours import KYIV, MISSING
from tests import builders, logins
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

EARLY = datetime(2026, 2, 20, tzinfo=KYIV)


@pytest.fixture
def site():
    return builders.contract("de-self").sites.get()


@pytest.fixture
def submit(site):
    author = logins.verified("author@example.com")

    def send(edits, *, base=0, at=EARLY, site=site):
        channels = forecasts.channels_of(site, MARCH, base)
        for (day, hour), wh in edits.items():
            channels[0, MARCH.index(MARCH.day(day), hour)] = wh
        return forecasts.submit(
            site=site, month=MARCH, channels=channels, base_version=base, author=author, at=at
        )

    return send


def standing(site):
    return [wh for wh in forecasts.versions(site, MARCH).first().channels[0].tolist() if wh != MISSING]


@pytest.mark.parametrize(("day", "last"), [(10, 8), (31, 29)])
def test_a_day_is_open_until_the_end_of_the_second_day_before_it(site, submit, english, day, last):
    submit({(day, 1): 5}, at=datetime(2026, 3, last, 23, 59, tzinfo=KYIV))
    with pytest.raises(forecasts.ClosedDayError, match=rf"needs: 2.*{last}\sMar\s2026, 24:00"):
        submit({(day, 1): 6}, base=1, at=datetime(2026, 3, last + 1, 0, 1, tzinfo=KYIV))
    assert standing(site) == [5]


def test_missing_the_months_deadline_closes_no_day(site, submit):
    before, after = datetime(2026, 2, 25, 23, 59, tzinfo=KYIV), datetime(2026, 2, 26, 0, 1, tzinfo=KYIV)
    assert before < forecasts.schedule(site, MARCH, OfferBook()).due_at < after
    submit({(1, 1): 5}, at=after)
    assert standing(site) == [5]


def test_a_closed_day_may_be_sent_again_unchanged(site, submit):
    submit({(1, 1): 5})
    submit({(1, 1): 5, (20, 1): 7}, at=datetime(2026, 3, 10, tzinfo=KYIV))
    assert standing(site) == [5, 7]


@pytest.mark.parametrize(
    "terms",
    [
        {"offer": "de-self", "starts_on": date(2026, 3, 11)},
        {"offer": "de-self", "ends_on": date(2026, 3, 9)},
        {"offer": "vimk-8"},
    ],
)
def test_a_day_outside_the_term_or_on_another_offer_takes_no_forecast(submit, english, terms):
    with pytest.raises(forecasts.ClosedDayError, match="takes no forecast"):
        submit({(10, 1): 5}, site=builders.contract(**terms).sites.get())


@pytest.mark.parametrize("wh", [-1, 80_001])
def test_an_implausible_value_is_refused_with_the_range(site, submit, english, wh):
    with pytest.raises(forecasts.ImplausibleError, match=r"hour 2.*from 0 to 80\.000 kWh"):
        submit({(5, 1): 80_000, (5, 2): wh})
    assert not forecasts.versions(site, MARCH).exists()


def test_two_editors_of_different_hours_both_keep_their_work(site, submit):
    submit({(5, 1): 1, (5, 2): 2})
    submit({(5, 1): 10}, base=1)
    submit({(5, 2): 20}, base=1)
    assert standing(site) == [10, 20]


def test_two_editors_of_one_hour_clash_unless_they_agree(site, submit):
    submit({(1, 1): 10})
    assert not submit({(1, 1): 10}).changed.any()
    with pytest.raises(forecasts.ClashError) as clash:
        submit({(1, 1): 11, (1, 2): 12})
    assert np.argwhere(clash.value.cells).tolist() == [[0, 0]]
    assert (standing(site), forecasts.versions(site, MARCH).count()) == ([10], 1)


def test_the_export_so_far_is_valued_by_the_formula_and_at_the_estimate_price(site):
    builders.prices()
    builders.meter(site.contract, taken=0, given=builders.at_noon(20_000))
    builders.forecast(site.contract, taken=0, given=builders.at_noon(15_000))
    found = export_so_far(site, MARCH, OfferBook(), today=date(2026, 3, 11))
    # 200 kWh at 0.70 × 5.00 with K = 0.75, and at 0.10.
    assert found == (date(2026, 3, 10), 200_000, 52_500, 17_500, 2000)


def test_without_market_prices_only_the_preliminary_value_is_known(site):
    builders.meter(site.contract, taken=0, given=builders.at_noon(20_000))
    assert export_so_far(site, MARCH, OfferBook(), today=date(2026, 3, 11))[2:] == (None, None, 2000)
