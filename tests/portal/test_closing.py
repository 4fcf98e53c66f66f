from datetime import date
from unittest.mock import Mock

import pytest

from billing.contracts.models import Supplier
from billing.settlements.models import Close, Hold, Settlement
from portal import daily, tasks
from portal.closing import close_due
from tests import builders as make

pytestmark = pytest.mark.django_db


@pytest.fixture
def contract():
    make.prices()
    make.meter(contract := make.contract())
    Supplier.objects.update(closing_day=8)
    return contract


def test_nothing_is_closed_until_staff_choose_a_day(contract):
    Supplier.objects.update(closing_day=None)

    assert close_due(on=date(2026, 4, 28)) == 0


def test_the_day_closes_last_month_once_and_leaves_corrections_to_staff(contract):
    assert close_due(on=date(2026, 4, 7)) == 0
    assert not any(step.fault for step in daily.run(on=date(2026, 4, 8)))
    make.meter(contract, taken=2000)
    assert close_due(on=date(2026, 4, 9)) == 0

    assert Settlement.objects.get().balance == 695_448
    assert Close.objects.get().month == make.MARCH


def test_a_held_contract_is_billed_the_day_after_its_data_come(contract):
    late = make.contract()
    assert [close_due(on=date(2026, 4, day)) for day in (8, 9)] == [1, 0]
    make.meter(late)
    make.meter(contract, taken=2000)

    assert close_due(on=date(2026, 4, 10)) == 1
    assert Settlement.objects.get(contract=late).issued_on == date(2026, 4, 10)
    assert not Hold.objects.exists()


def test_a_close_does_itself_what_silent_workers_were_given(contract, settings, monkeypatch):
    settings.REDIS_URL, settings.WORKER_SILENCE = "set", 0
    monkeypatch.setattr(tasks.app.control, "ping", lambda **options: ["a worker"])
    monkeypatch.setattr(
        tasks.settle_batch, "apply_async", send := Mock(return_value=Mock(ready=lambda: False))
    )

    assert close_due(on=date(2026, 4, 8)) == send.call_count == 1


def test_a_month_whose_day_was_missed_is_closed_late(contract):
    make.settled(contract, make.MARCH - 1)
    make.close(make.MARCH - 1)

    assert close_due(on=date(2026, 5, 2)) == 1
    assert Close.objects.latest("pk").month == make.MARCH
