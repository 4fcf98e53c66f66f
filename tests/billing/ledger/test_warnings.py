from datetime import date

import pytest

from billing.ledger import payments, quality, warnings
from billing.ledger.models import Exemption
from billing.lifecycle.signing import record_receipt
from tests import builders as make
from tests.builders import MARCH

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]

OWED, MONDAY = 695_448, date(2026, 4, 27)


@pytest.fixture
def debtor():
    contract = make.contract()
    make.settled(contract)
    return contract


def warn(contract, **options):
    return warnings.issue(contract, ground="Борг за березень", **{"on": MONDAY, **options})


def test_a_warning_gives_ten_working_days_from_receipt_and_shows_on_the_next_invoice(debtor):
    warning = warn(debtor)

    make.settled(debtor, MARCH + 1)

    assert (warning.total, warning.due_on) == (OWED, date(2026, 5, 11))
    assert debtor.documents.get(kind="invoice", month=MARCH + 1).content.disconnection_on == date(2026, 5, 11)


def test_registered_post_is_received_on_the_third_day_after_the_post_office(debtor):
    assert warn(debtor, reaches_post_office_on=date(2026, 4, 28)).due_on == date(2026, 5, 15)


def test_a_later_receipt_puts_disconnection_off(debtor, admin_user):
    later = date(2026, 5, 4)

    record_receipt(warn(debtor), received_on=later, note="повідомлення", author_id=admin_user.pk, on=later)

    assert warnings.in_force(debtor.pk, on=later).payable_on == date(2026, 5, 18)


def test_paying_its_debt_cancels_it_though_newer_bills_are_unpaid(debtor):
    warning = warn(debtor)
    make.settled(debtor, MARCH + 1)
    make.payment(debtor, OWED - 1, date(2026, 5, 9))
    assert warnings.in_force(debtor.pk, on=date(2026, 5, 10)) == warning

    last_kopeck = make.payment(debtor, 1, date(2026, 5, 10))
    assert warnings.in_force(debtor.pk, on=date(2026, 5, 10)) is None

    payments.reverse(last_kopeck, on=date(2026, 5, 10))
    assert warnings.in_force(debtor.pk, on=date(2026, 5, 10)) == warning


def test_a_withdrawn_warning_is_not_in_force(debtor):
    warning = warn(debtor)

    with pytest.raises(warnings.WarningError, match="Give the ground"):
        warnings.withdraw(debtor, ground=" ", on=MONDAY)
    assert warnings.withdraw(debtor, ground="Помилка", on=MONDAY).corrects == warning
    assert warnings.in_force(debtor.pk, on=MONDAY) is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"on": date(2026, 4, 15)}, "no overdue debt"),
        ({"disconnect_on": date(2026, 5, 10)}, "11\xa0May\xa02026 or later"),
    ],
)
def test_a_warning_needs_overdue_debt_and_enough_time(debtor, options, cause):
    with pytest.raises(warnings.WarningError, match=cause):
        warn(debtor, **options)


def test_a_protected_consumer_is_never_warned_and_an_earlier_warning_lapses(debtor):
    warn(debtor)
    Exemption.objects.create(
        contract=debtor, starts_on=MONDAY, from_charges=False, ground="захищений споживач"
    )

    assert warnings.in_force(debtor.pk, on=MONDAY) is None
    with pytest.raises(warnings.WarningError, match="захищений споживач"):
        warn(debtor)


def test_quality_compensation_lowers_the_debt_and_is_shown_on_one_invoice(debtor, admin_user):
    quality.grant(debtor, amount=20_000, ground="Пізня відповідь", on=MONDAY, author=admin_user)

    for month in (MARCH + 1, MARCH + 2):
        make.settled(debtor, month)

    april, may = (
        each.content for each in debtor.documents.filter(kind="invoice", month__gt=MARCH).order_by("pk")
    )
    assert (april.quality_compensation, april.earlier, may.quality_compensation) == (20_000, OWED - 20_000, 0)
