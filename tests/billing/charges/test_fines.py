from datetime import UTC, date, datetime

import pytest

from billing.charges import fines
from billing.ledger.debts import charge_debts
from billing.ledger.queries import Balance, balance
from billing.lifecycle.operations import record_failed_switch, record_leaving
from billing.planning import volumes, volumes_operations
from billing.planning.volumes_operations import Entry
from tests import builders as make
from tests.builders import MARCH

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]

ON = date(2026, 3, 31)
FEBRUARY_10 = datetime(2026, 2, 10, 9, tzinfo=UTC)


@pytest.fixture
def contract():
    contract = make.contract("okko-4", starts_on=date(2026, 3, 1))
    make.prices(MARCH - 2)
    return contract


def declare(contract, author, wh, seen_wh=None):
    entries = {(contract.sites.get().eic, MARCH): Entry(wh, seen_wh)}
    volumes_operations.declare(contract=contract, entries=entries, author=author, at=FEBRUARY_10)


def left_without_notice(contract, author):
    return record_leaving(
        contract, last_day=ON, notified_on=None, readings_agreed=False, note="", on=ON, author=author
    )


def test_leaving_without_notice_is_fined_once_like_an_advance_on_the_volume_first_agreed(
    contract, admin_user
):
    declare(contract, admin_user, 1_000_000)
    declare(contract, admin_user, 950_000, seen_wh=1_000_000)
    event = left_without_notice(contract, admin_user)

    fine = fines.confirm(event, ground="Без повідомлення", on=ON, author=admin_user).document

    assert (fine.total, fine.due_on) == (1_354_500, date(2026, 4, 7))
    assert balance(contract.pk) == Balance(charges=1_354_500)
    with pytest.raises(fines.FineError, match="No fine is waiting"):
        fines.confirm(event, ground="Ще раз", on=ON, author=admin_user)


def test_a_fine_follows_the_volume_that_staff_last_entered_and_never_another_holders(contract, admin_user):
    make.declared(contract, wh=10_000_000)
    make.declared(contract, wh=1_000_000)
    make.metering.store_volumes(
        "declared", {(contract.sites.get().eic, MARCH): 5}, source="приклад", holder="1"
    )

    assert fines.value(left_without_notice(contract, admin_user)).total == 1_354_500


def test_a_failed_switch_is_valued_though_its_sites_have_left_the_contract(contract, admin_user):
    declare(contract, admin_user, 1_000_000)
    eic = contract.sites.get().eic
    on = date(2026, 2, 25)

    event = record_failed_switch(
        contract, applied_on=date(2026, 2, 20), consumer_at_fault=True, on=on, author=admin_user
    )
    event = fines.unconfirmed().get(pk=event.pk)

    assert fines.confirm(event, ground="Анульовано", on=on, author=admin_user).document.total == 1_354_500
    next_holder = make.contract("okko-4", starts_on=MARCH.first_day)
    next_holder.sites.update(eic=eic)
    assert [plan.wh for plan in volumes.contract_plans(next_holder, [MARCH], at=FEBRUARY_10)] == [None]


def test_a_fine_with_no_declared_volume_is_not_valued_at_zero(contract, admin_user):
    with pytest.raises(fines.FineError, match="no declared volume"):
        fines.value(left_without_notice(contract, admin_user))


def test_damages_need_an_offer_that_provides_for_them_and_can_be_cancelled_once(contract, admin_user):
    details = {"ground": "Закуплений обсяг", "on": ON, "author": admin_user}
    with pytest.raises(fines.FineError, match="does not provide"):
        fines.charge_damages(make.contract("vimk-8"), amount=500, **details)
    invoice = fines.charge_damages(contract, amount=500, **details).document

    fines.cancel(invoice, **details)

    assert (balance(contract.pk), charge_debts(contract.pk).unpaid) == (Balance(), [])
    with pytest.raises(fines.FineError, match="not a fine that stands"):
        fines.cancel(invoice, **details)


def test_a_cancellation_clears_its_own_invoice_and_leaves_an_older_one_owed(contract, admin_user):
    details = {"ground": "Закуплений обсяг", "on": ON, "author": admin_user}
    older, cancelled = (
        fines.charge_damages(contract, amount=each, **details).document for each in (300, 500)
    )

    fines.cancel(cancelled, **details)

    assert [(debt.document, debt.left) for debt in charge_debts(contract.pk).unpaid] == [(older, 300)]


def test_a_site_that_had_left_before_the_month_needs_no_volume_and_adds_nothing(admin_user):
    contract = make.contract("okko-4", sites=2)
    make.prices(MARCH - 2)
    gone, staying = contract.sites.all()
    contract.sites.filter(pk=gone.pk).update(ends_on=date(2026, 2, 28))
    make.metering.store_volumes("declared", {(staying.eic, MARCH): 1_000_000}, source="приклад")

    assert fines.value(left_without_notice(contract, admin_user)).total == 1_354_500
