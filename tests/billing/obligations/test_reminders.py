from datetime import date
from uuid import uuid4

import pytest

from billing.charges.late import charge_late
from billing.documents.models import Receipt
from billing.ledger.debts import supply_debts
from billing.ledger.reconciliation import issue_reconciliation
from billing.lifecycle import operations as lifecycle
from billing.notices.kinds import KINDS, wording
from billing.notices.models import Message, Notice
from billing.obligations import steps
from billing.obligations.reminders import remind
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db
APRIL = MARCH + 1


def sent(prefix=""):
    notices = Notice.objects.filter(kind__regex=f"^{prefix}.*_(soon|overdue)$").order_by("pk")
    return [(each.kind, f"{each.created_on:%d.%m}") for each in notices]


def run(*days):
    for day in days:
        remind(on=day)


def is_relevant(notice, on):
    return KINDS[notice.kind].is_relevant(notice, on)


@pytest.fixture
def home():
    """Owes 3 209,76 by 15 April, and has an act that silence signs."""
    contract = make.contract("mek-household")
    make.settled(contract)
    return contract


@pytest.fixture
def two_invoices():
    """For energy and for distribution, both due on 15 April."""
    contract = make.contract("de-self", starts_on=MARCH.first_day, ends_on=MARCH.last_day)
    make.settled(contract)
    return contract


def test_an_unpaid_invoice_is_brought_to_mind_once_before_and_twice_after_and_nothing_optional_is(home):
    run(*(APRIL.day(day) for day in (8, 11, 12, 12, 13, 15, 16, 17, 18, 28, 29, 30)), date(2026, 8, 1))

    assert sent() == [("pay_soon", "12.04"), ("pay_overdue", "17.04"), ("pay_overdue", "29.04")]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([APRIL.day(15)], [("pay_soon", "15.04")]),
        ([APRIL.day(16)], []),
        ([APRIL.day(30), APRIL.day(20)], [("pay_overdue", "30.04")]),
    ],
)
def test_after_downtime_only_the_latest_step_that_still_means_something_is_sent(home, days, expected):
    run(*days)

    assert sent() == expected


def test_a_first_run_makes_one_reminder_of_all_old_debts(home):
    make.settled(home, APRIL)

    assert [remind(on=date(2027, 3, day)) for day in (1, 2)] == [1, 0]
    assert len(Notice.objects.get(kind="pay_overdue").params["items"]) == 2


def test_what_is_paid_is_not_chased_even_if_the_reminder_was_queued(home):
    run(APRIL.day(12))
    notice = Notice.objects.get(kind="pay_soon")
    assert [is_relevant(notice, APRIL.day(day)) for day in (12, 15, 16)] == [True, True, False]

    make.payment(home, 320_976, APRIL.day(12))

    assert not is_relevant(notice, APRIL.day(12))
    assert remind(on=APRIL.day(17)) == 0


def test_a_deadline_that_a_later_receipt_moves_is_reminded_of_anew(two_invoices):
    run(APRIL.day(12))
    invoice = two_invoices.documents.get(kind="invoice")
    Receipt.objects.create(document=invoice, received_on=APRIL.day(13), due_on=APRIL.day(20))

    run(APRIL.day(16), APRIL.day(17))

    assert sorted(sent("pay")) == [("pay_overdue", "17.04"), ("pay_soon", "12.04"), ("pay_soon", "17.04")]


def test_invoices_due_together_make_one_message(two_invoices):
    run(APRIL.day(12))

    words = wording(Notice.objects.get(kind="pay_soon"))
    energy, distribution = (debt.document.number for debt in supply_debts(two_invoices.pk).debts)
    assert words.text.replace("\u00a0", " ").splitlines()[:3] == [
        f"Сплатити: рахунок на оплату {energy}. 17 475,36 грн, строк — до 15.04.2026.",
        f"Сплатити: рахунок за розподіл {distribution}. 1 783,20 грн, строк — до 15.04.2026.",
        "Разом: 19 258,56 грн.",
    ]
    assert words.sms == "Наближається строк оплати. 19\u00a0258,56 грн, строк — до 15.04.2026."


@pytest.mark.parametrize(("status", "again"), [(Message.Status.DROPPED, 1), (Message.Status.SENT, 0)])
def test_a_reminder_dropped_for_one_paid_invoice_goes_again_for_the_other(two_invoices, status, again):
    run(APRIL.day(12))
    notice = Notice.objects.get(kind="pay_soon")
    make.payment(two_invoices, 1_747_536, APRIL.day(12))
    assert not is_relevant(notice, APRIL.day(12))
    Message.objects.create(notice=notice, channel="email", status=status, token=uuid4())

    assert [remind(on=APRIL.day(day)) for day in (13, 14)] == [again, 0]


def test_late_charges_are_an_invoice_to_be_reminded_of(home):
    make.payment(home, 320_976, APRIL.day(30))
    charge_late(on=date(2026, 5, 4))

    run(date(2026, 5, 7), date(2026, 5, 8))

    assert sent() == [("pay_soon", "08.05")]


def test_a_signature_and_another_offer_are_asked_for_before_and_after_their_terms():
    okko, other = make.contract("okko-4"), make.contract("de-self")
    issue_reconciliation(okko, first_day=MARCH.first_day, last_day=MARCH.last_day, on=APRIL.day(3))
    lifecycle.find_ineligible(other, note="приклад", on=APRIL.day(8), author=None)

    run(*(APRIL.day(day) for day in range(10, 17)))

    assert sent("sign") == [("sign_soon", "11.04"), ("sign_overdue", "14.04")]
    assert sent("choose") == [("choose_soon", "10.04"), ("choose_soon", "12.04"), ("choose_overdue", "16.04")]
    assert all(wording(notice).title for notice in Notice.objects.all())


def test_every_step_has_a_kind_of_notice():
    names = [steps.kind_name(duty, is_overdue=False) for duty in steps.BEFORE]
    names += [steps.kind_name(duty, is_overdue=True) for duty in steps.AFTER]

    assert set(names) <= set(KINDS)
