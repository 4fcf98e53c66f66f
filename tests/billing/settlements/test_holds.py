from datetime import date

import pytest

from billing.core.errors import RefusedError
from billing.ledger.queries import Balance, balance
from billing.settlements import operations, queries
from billing.settlements.models import Hold
from billing.settlements.outcomes import Status
from offers.hours import MISSING
from tests import builders as make
from tests.builders import MARCH, at_noon

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


def with_a_gap(value, day, hour):
    values = make.hourly(MARCH, value)
    values[MARCH.index(date(2026, 3, day), hour)] = MISSING
    return values


def test_a_missing_hour_holds_that_contract_alone_until_it_comes():
    gappy, whole = make.contract(), make.contract()
    make.prices()
    make.meter(gappy, taken=with_a_gap(1000, 17, 14))
    make.meter(whole)

    assert [outcome.status for outcome in make.close().outcomes] == [Status.HELD, Status.ISSUED]
    assert gappy.holds.get().reason == (
        f"{gappy.sites.get().eic} has no meter data for 17\xa0Mar\xa02026, hour 14 (hours missing: 1)"
    )
    assert not gappy.documents.exists()

    make.meter(gappy)

    assert [outcome.status for outcome in make.close().outcomes] == [Status.ISSUED, Status.UNCHANGED]
    assert not Hold.objects.exists()
    assert gappy.documents.get(kind="invoice").number == "R-2026-000002"


def test_a_missing_price_holds_only_those_priced_by_it_and_a_zero_price_holds_nobody():
    hourly, fixed = make.contract("vimk-8"), make.contract("volyn-834")
    make.prices(MARCH, with_a_gap(0, 2, 1))
    make.meter(hourly)
    make.meter(fixed)

    assert [outcome.status for outcome in make.close().outcomes] == [Status.HELD, Status.ISSUED]
    assert "no day-ahead price for 2\xa0Mar\xa02026, hour 1" in hourly.holds.get().reason

    make.prices(MARCH, 0)

    assert make.close().outcomes[0].supplied == 743 * 336


def test_every_gap_is_named_at_once():
    contract = make.contract("okko-4", dso="22767506")

    make.close()

    reason = contract.holds.get().reason
    for words in (
        "no actual volume",
        "no declared volume",
        "(purchase_b)",
        "operator 22767506, voltage class 2",
    ):
        assert words in reason


def test_staff_release_a_negative_export_and_the_consumer_is_billed_for_it(admin_user):
    contract = make.contract("vimk-8")
    make.prices(MARCH, 1000)
    make.meter(contract, taken=0, given=at_noon(10_000))
    make.close()

    operations.release(contract.holds.get(), note="Погоджено зі споживачем", author=admin_user)
    make.close()

    # 310 kWh × (0.01 − 0.30)
    assert queries.settlements().get().export_net == -8_990
    assert contract.documents.get(kind="invoice").content.to_pay == 8_990
    assert balance(contract.pk) == Balance(energy=8_990)


def test_a_month_released_with_no_forecast_pays_nothing_for_export(admin_user):
    contract = make.contract("de-self")
    make.prices()
    make.meter(contract, given=at_noon(5000))
    make.close()

    with pytest.raises(RefusedError, match="Give the reason"):
        operations.release(contract.holds.get(), note=" ", author=admin_user)
    operations.release(contract.holds.get(), note="Прогнозу не було", author=admin_user)
    make.close()

    settlement = queries.settlements().get()
    assert (settlement.export_wh, settlement.export_net) == (124_000, 0)


def test_missing_data_cannot_be_released(admin_user):
    contract = make.contract()
    make.close()

    with pytest.raises(operations.NotReleasableError, match="no meter data"):
        operations.release(contract.holds.get(), note="Будь ласка", author=admin_user)


def test_a_hold_goes_when_the_contract_turns_out_not_to_cover_the_month():
    contract = make.contract()
    make.close()
    contract.ends_on = date(2026, 2, 28)
    contract.save()

    make.close()

    assert not Hold.objects.exists()


def test_a_correction_that_cannot_be_calculated_leaves_the_bill_standing():
    contract = make.contract("vimk-8")
    settlement = make.settled(contract, given=at_noon(5000))
    make.prices(MARCH, 1000)

    assert make.close().counts == {Status.HELD: 1}
    assert queries.settlements().get() == settlement
    assert not queries.unsettled_holds().exists()
