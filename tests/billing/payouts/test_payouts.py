from datetime import date

import pytest
from django.db import connection, transaction

from billing.contracts.models import Consumer, Contract
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.ledger.debts import supply_debts
from billing.ledger.queries import Balance, balance
from billing.lifecycle import operations as lifecycle
from billing.lifecycle.models import Request
from billing.payouts import operations
from billing.payouts.bank_file import NothingToSendError, bank_file
from billing.payouts.dues import dues
from billing.payouts.matching import Transfer
from billing.payouts.models import Payout, Register
from billing.payouts.queries import payouts
from billing.settlements.advances import issue_advances
from tests import builders
from tests.billing.settlements.test_races import at_once
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

IBAN = "UA983004650000026200000000001"
OTHER_IBAN = builders.SUPPLIER["energy_iban"]
ON = date(2026, 4, 10)
#: 310 kWh at 5.00, less 18% and 5%.
OWED = 119_350


def exporter(offer="mek-household", month=MARCH, **fields):
    contract = builders.contract(offer, **fields)
    export(contract, month)
    return contract


def export(contract, month, wh=10_000):
    builders.settled(contract, month, taken=0, given=builders.at_noon(wh))


def register(on=ON):
    return operations.make_register(on=on, author=None, keys={due.key for due in dues()})


def confirm(key="row", *, on=ON, amount=OWED, iban=IBAN, tax_id="", purpose=""):
    return operations.confirm_from_statement(
        key=key, on=on, amount=amount, iban=iban, tax_id=tax_id, purpose=purpose
    )


def cancel(payout):
    operations.cancel_payout(payout, reason="Рахунок закрито", on=ON, author=None)


def ask_refund(contract, amount):
    return lifecycle.make_request(contract, kind="refund", text="", amount=amount, on=ON, author=None)


def test_export_is_due_then_being_paid_then_paid():
    contract = exporter()
    [row] = payouts(contract)
    assert (row.amount, row.state, row.due_on, row.account) == (OWED, "due", date(2026, 4, 15), "UA98…0001")

    payout = register().payouts.get()
    assert balance(contract.pk) == Balance(payout=-OWED)
    assert [row.state for row in payouts(contract)] == ["registered"]

    postings = confirm(purpose=f"{payout.number} За електроенергію")
    assert confirm() == postings
    assert balance(contract.pk) == Balance()
    assert [(row.state, row.paid_on) for row in payouts(contract)] == [("paid", ON)]


def test_registered_export_is_in_no_second_register_and_no_close_uses_it():
    contract = exporter()
    register()
    with pytest.raises(operations.NothingToPayError):
        register()
    billed = builders.settled(contract, MARCH + 1).balance
    assert Register.objects.count() == 1
    assert balance(contract.pk) == Balance(energy=billed, payout=-OWED)


def test_export_that_a_close_has_used_is_taken_from_the_oldest_act():
    contract = exporter()
    export(contract, MARCH + 1)
    billed = builders.settled(contract, MARCH + 2, taken=100).balance
    assert [(due.act.month, due.amount) for due in dues()] == [(MARCH, OWED - billed), (MARCH + 1, 115_500)]


def test_the_file_has_an_order_for_each_payout_in_the_banks_form():
    contract = exporter()
    name = "Товариство з обмеженою відповідальністю «Мʼята\r\nAMOUNT=9 Café ☀» (приклад) і ще слова"
    Consumer.objects.update(name=name)
    made = register()
    Contract.objects.update(payout_iban=OTHER_IBAN)
    payout = made.payouts.get()
    assert bank_file(made).decode("cp1251").split("\r\n") == [
        "Content-Type=doc/ua_payment",
        "",
        "DATE_DOC=10.04.2026",
        f"NUM_DOC={payout.pk}",
        "AMOUNT=1193.50",
        "CLN_OKPO=99000005",
        "CLN_ACCOUNT=UA503004650000026000000000002",
        "RCPT_NAME=ТОВ «М'ята AMOUNT=9 Cafe » (приклад) і щ",
        "RCPT_OKPO=3000000072",
        f"RCPT_ACCOUNT={IBAN}",
        f"PAYMENT_DETAILS={payout.number} За електроенергію за 03.2026, акт A-2026-000001 від 08.04.2026, "
        f"о/р {contract.account}, утримано ПДФО 279.00, ВЗ 77.50 грн",
        "",
    ]
    confirm()
    with pytest.raises(NothingToSendError):
        bank_file(made)


@pytest.mark.parametrize(
    ("vat_payer", "amount", "ending"), [(True, 174_840, "у т.ч. ПДВ 291.40 грн"), (False, 145_700, "без ПДВ")]
)
def test_with_no_set_off_the_whole_export_is_paid_and_its_vat_is_named(vat_payer, amount, ending):
    contract = builders.contract(set_off=False, vat_payer=vat_payer)
    builders.settled(contract, taken=[1000] + [0] * 23, given=builders.at_noon(10_000))
    payout = register().payouts.get()
    assert payout.amount == amount
    assert payout.ground.endswith(ending)


def test_a_contract_with_no_sure_account_is_listed_apart():
    missing, mistyped, changing, ready = (exporter() for _ in range(4))
    Contract.objects.filter(pk=missing.pk).update(payout_iban="")
    Contract.objects.filter(pk=mistyped.pk).update(payout_iban=IBAN[:-1] + "2")
    lifecycle.change_requisites(changing, values={"payout_iban": OTHER_IBAN}, on=ON, author=None)
    assert register().payouts.get().contract == ready
    assert len({due.obstacle for due in dues()} - {""}) == 3


def test_a_cancelled_payout_is_due_again_under_its_own_act():
    contract = exporter()
    export(contract, MARCH + 1)
    payout = register(date(2026, 5, 10)).payouts.get(act__month=MARCH)
    with pytest.raises(RefusedError):
        operations.cancel_payout(payout, reason=" ", on=ON, author=None)
    cancel(payout)
    assert [(due.act.month, due.amount) for due in dues()] == [(MARCH, OWED)]
    with pytest.raises(operations.NotCancellableError):
        cancel(payout)


def test_a_confirmed_payout_cannot_be_cancelled_until_the_confirmation_is_undone():
    contract = exporter()
    payout = register().payouts.get()
    confirm()
    with pytest.raises(operations.NotCancellableError):
        cancel(payout)
    operations.undo_confirmation("row", on=ON)
    assert confirm()
    operations.undo_confirmation("row", on=ON)
    cancel(payout)
    assert balance(contract.pk) == Balance(export=-OWED)


def test_a_number_confirms_only_its_own_sum_and_account_and_only_once():
    exporter()
    exporter()
    number = register().payouts.first().number
    assert confirm() is None
    assert confirm(purpose=number, amount=OWED - 1) is None
    assert confirm(purpose=number, iban=OTHER_IBAN) is None
    assert confirm(purpose=number)
    assert confirm("again", purpose=number) is None


def test_a_transfer_outside_any_register_pays_no_more_than_was_owed_that_day():
    contract = exporter()
    export(contract, MARCH + 1)
    assert confirm(amount=OWED + 1) is None
    assert confirm(iban="") is None
    postings = confirm(on=date(2026, 5, 9), amount=OWED + 500, iban="", tax_id="3000000072")
    assert [(each.month, each.amount) for each in postings] == [(MARCH, OWED), (MARCH + 1, 500)]
    operations.undo_confirmation("row", on=ON)
    assert balance(contract.pk) == Balance(export=-OWED - 115_500)
    assert [row.state for row in payouts(contract)] == ["due", "due"]


def test_a_transfer_that_fits_two_contracts_needs_the_account_number():
    exporter()
    second = exporter()
    assert confirm() is None
    [posting] = confirm(purpose=f"за е/е, о/р {second.account}.")
    assert posting.contract_id == second.pk


def test_a_refund_returns_only_free_credit_and_answers_its_request():
    contract = builders.contract("volyn-834")
    builders.declared(contract, MARCH + 2, wh=100_000)
    issue_advances(MARCH + 2, on=date(2026, 4, 1))
    builders.payment(contract, contract.documents.get().total + 30_000, date(2026, 4, 2))
    first, second = ask_refund(contract, 50_000), ask_refund(contract, 100)

    payout = register().payouts.get()
    first.refresh_from_db()
    assert (payout.amount, payout.due_on, first.state) == (30_000, first.due_on, Request.State.GRANTED)
    assert payout.ground.endswith("у т.ч. ПДВ 50.00 грн")
    assert (supply_debts(contract.pk).credit, supply_debts(contract.pk).to_pay) == (0, 0)
    assert [(due.request, bool(due.obstacle)) for due in dues()] == [(second, True)]

    cancel(payout)
    assert (dues()[0].request, dues()[0].amount) == (first, 30_000)


def test_a_refund_made_by_hand_answers_the_request_too():
    contract = builders.contract()
    builders.payment(contract, 30_000, ON)
    request = ask_refund(contract, 20_000)
    assert confirm(amount=20_000)
    assert (Payout.objects.get().request, dues()) == (request, [])
    assert balance(contract.pk) == Balance(energy=-10_000)


def test_a_transfer_with_a_number_keeps_its_payout_from_an_equal_one_without():
    contract = exporter()
    export(contract, MARCH + 2)
    on = date(2026, 6, 10)
    older, newer = register(on).payouts.order_by("pk")

    operations.confirm_transfers(
        [
            Transfer(key, on, OWED, IBAN, "", purpose)
            for key, purpose in [("bare", ""), ("named", older.number)]
        ]
    )

    assert dict(contract.payouts.values_list("pk", "statement_key")) == {older.pk: "named", newer.pk: "bare"}


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
@pytest.mark.django_db(transaction=True)
def test_a_refund_does_not_wait_for_the_lock_that_changes_of_contracts_take_before_a_contracts_own():
    contract = builders.contract()
    builders.payment(contract, 30_000, ON)
    ask_refund(contract, 20_000)

    def register_without_waiting():
        connection.cursor().execute("SET lock_timeout = '5s'")
        return register()

    with transaction.atomic():
        lock("contracts")
        [made] = at_once(register_without_waiting)

    assert made.payouts.get().request.state == Request.State.GRANTED
