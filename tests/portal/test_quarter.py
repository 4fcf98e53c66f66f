import pytest

from portal import daily
from tests import quarter


@pytest.mark.stack
@pytest.mark.django_db
def test_a_quarter_day_by_day_sends_each_offers_reminders_on_the_right_dates():
    quarter.build()

    for day in quarter.DAYS:
        quarter.live(day)
        assert [done for done in daily.run(on=day) if done.fault] == []

    assert quarter.reminders() == quarter.REMINDERS
