from datetime import date

import pytest
from django.core.management import call_command

from billing.contracts.models import Supplier
from billing.settlements.models import Hold, Settlement
from billing.settlements.operations import release
from billing.settlements.outcomes import Status
from offers.pricing import Cause, HoldReason, RateKind
from portal.closing import close_due
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db
APRIL = MARCH + 1


def with_history(hourly_wh=(2000, 1000, 1000), **fields):
    """Billed for the months up to March, and with April's prices in."""
    contract = make.contract(**fields)
    for back, taken in enumerate(reversed(hourly_wh)):
        make.settled(contract, MARCH - back, taken=taken)
    make.prices(APRIL)
    return contract


def reviewed(contract, taken):
    make.meter(contract, APRIL, taken=taken)
    [outcome] = make.close(APRIL, review=True, dry_run=True).outcomes
    return outcome


def test_import_over_three_times_the_highest_month_waits_until_it_is_released(admin_user):
    contract = with_history()
    assert reviewed(contract, 6000).status is Status.ISSUED
    cause = Cause(HoldReason.UNUSUAL, contract.sites.get().eic, wh=6001 * 720, highest_wh=2000 * 720)
    assert reviewed(contract, 6001).causes == (cause,)

    make.close(APRIL, review=True)
    assert not Settlement.objects.filter(month=APRIL).exists()
    release(Hold.objects.get(), note="Новий цех", author=admin_user)
    assert make.close(APRIL, review=True).counts == {Status.ISSUED: 1}


def test_the_history_is_taken_pro_rata_to_the_days_of_supply():
    contract = with_history(ends_on=date(2026, 4, 10))
    assert reviewed(contract, 7000).causes[0][-2:] == (7000 * 240, 2000 * 240)


@pytest.mark.parametrize(("history", "taken"), [((1000, 1000), 90_000), ((100, 100, 100), 790)])
def test_a_short_history_or_a_small_excess_holds_nothing(history, taken):
    assert reviewed(with_history(history), taken).status is Status.ISSUED


def test_the_supplier_sets_the_multiple_or_turns_it_off():
    contract = with_history()
    for multiple, status in [(4, Status.HELD), (5, Status.ISSUED), (None, Status.ISSUED)]:
        Supplier.objects.update(review_multiple=multiple)
        assert reviewed(contract, 9000).status is status


def test_the_automatic_close_reviews_and_the_command_only_when_asked():
    contract = with_history()
    make.meter(contract, APRIL, taken=9000)
    Supplier.objects.update(closing_day=5)
    assert (close_due(on=date(2026, 5, 5)), close_due(on=date(2026, 5, 6))) == (0, 0)
    call_command("close_month", "2026-04", "--on", "2026-05-08", "--review")
    assert Hold.objects.count() == 1
    call_command("close_month", "2026-04", "--on", "2026-05-08")
    assert not Hold.objects.exists()

    make.rate(RateKind.TRANSMISSION, APRIL.first_day, 999)
    assert reviewed(contract, 9000).status is Status.CORRECTED
    assert reviewed(contract, 9001).status is Status.HELD
