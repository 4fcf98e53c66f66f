"""Random histories of a contract's money. `KABINET_HISTORIES=500` makes it a long search."""

import os
from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from billing.charges.accrual import accrued
from billing.charges.late import charge_late
from billing.contracts.models import Contract
from billing.documents.models import Document
from billing.exports.reports import trial_balance
from billing.ledger import payments
from billing.ledger.allocation import Purpose
from billing.ledger.debts import charge_debts, supply_debts
from billing.ledger.models import Account
from billing.ledger.operations import set_opening_balances
from billing.ledger.queries import balance
from billing.lifecycle.operations import make_request
from billing.payouts import operations as payouts
from billing.payouts.dues import dues
from billing.payouts.models import Payout
from billing.settlements.advances import issue_advances
from offers.pricing import RateKind
from tests import builders
from tests.builders import MARCH

HISTORIES = int(os.environ.get("KABINET_HISTORIES", 6))
MONTHS = MARCH.through(MARCH + 3)
CONTRACTS = [
    ("de-self", True),
    ("de-self", False),
    ("mek-household", True),
    ("vimk-8", True),
    ("volyn-834", True),
    ("volyn-834", False),
]
Kind, State = Document.Kind, Payout.State

amounts = st.sampled_from([1, 9_999, 150_000, 700_000, 4_000_000])
days = st.sampled_from([0, 1, 6, 25])
picks = st.integers(0, 7)
taken_wh = st.sampled_from([0, 100, 1000])
given_wh = st.sampled_from([0, 5000, 19_000])


def pick(items, position):
    return items[position % len(items)]


def owed_for_distribution(contract):
    return sum(debt.left for debt in supply_debts(contract.pk).debts if debt.purpose is Purpose.DISTRIBUTION)


class Books(RuleBasedStateMachine):
    """Keeps its own record of the money that moved, to hold the ledger against."""

    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.today = date(2026, 2, 10)
        self.closed, self.received, self.sent, self.rows = [], [], {}, 0

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def key(self):
        self.rows += 1
        return f"row-{self.rows}"

    def payouts(self, state):
        return list(self.contract.payouts.filter(state=state))

    def settle(self, month, taken, given):
        builders.meter(self.contract, month, taken=taken, given=builders.at_noon(given))
        builders.forecast(self.contract, month, taken=taken, given=builders.at_noon(given))
        [outcome] = builders.close(month, on=self.today, accounts=[self.contract.account]).outcomes
        assert not outcome.causes

    @initialize(position=st.sampled_from(range(len(CONTRACTS))), taken=taken_wh, given=given_wh)
    def begin(self, position, taken, given):
        self.contract = Contract.objects.order_by("pk")[position]
        # A short search would otherwise spend most of its steps on books with no money in them.
        self.ask_advance(100_000)
        self.close(taken, given)
        self.pay(150_000, 6, Account.SPECIAL_BANK, "month", 0)
        self.register(None)

    @rule(wait=days)
    def time_passes(self, wait):
        self.today += timedelta(wait)

    @precondition(lambda self: len(self.closed) < len(MONTHS))
    @rule(wh=st.sampled_from([0, 100_000, 600_000]))
    def ask_advance(self, wh):
        month = MONTHS[len(self.closed)]
        builders.declared(self.contract, month, wh=wh)
        issue_advances(month, on=self.today)

    @precondition(lambda self: len(self.closed) < len(MONTHS))
    @rule(taken=taken_wh, given=given_wh)
    def close(self, taken, given):
        month = MONTHS[len(self.closed)]
        self.today = max(self.today, (month + 1).day(8))
        self.closed.append(month)
        self.settle(month, taken, given)

    @rule(which=picks, taken=taken_wh, given=given_wh)
    def correct(self, which, taken, given):
        self.settle(pick(self.closed, which), taken, given)

    @rule(
        amount=amounts,
        ago=days,
        bank=st.sampled_from([Account.SPECIAL_BANK, Account.CURRENT_BANK]),
        names=st.sampled_from([None, "document", "month"]),
        which=picks,
    )
    def pay(self, amount, ago, bank, names, which):
        document = pick(list(self.contract.documents.order_by("pk")), which)
        named = {names: document if names == "document" else document.month} if names else {}
        on = self.today - timedelta(ago)
        postings = payments.receive(
            key=self.key(), contract_id=self.contract.pk, amount=amount, on=on, bank=bank, **named
        )
        self.received.append((amount, postings))

    @precondition(lambda self: self.received)
    @rule(which=picks)
    def reverse_payment(self, which):
        _amount, postings = self.received.pop(which % len(self.received))
        payments.reverse(postings, on=self.today)

    @rule()
    def charge(self):
        charge_late(on=self.today, accounts=[self.contract.account])
        # An invoice is issued only where the differences do not cancel out.
        assert sum(invoice.added.total for invoice in accrued(self.contract, on=self.today)) == 0
        assert not charge_late(on=self.today, accounts=[self.contract.account]).outcomes

    @rule(refund=st.none() | amounts)
    def register(self, refund):
        if refund:
            make_request(self.contract, kind="refund", text="", amount=refund, on=self.today, author=None)
        before = supply_debts(self.contract.pk)
        with suppress(payouts.NothingToPayError):
            payouts.make_register(on=self.today, author=None, keys={due.key for due in dues()})
        after = supply_debts(self.contract.pk)
        assert (after.to_pay, +after.paid_ahead()) == (before.to_pay, +before.paid_ahead())
        assert balance(self.contract.pk).export == 0

    def transfer(self, amount, purpose):
        key, iban = self.key(), self.contract.payout_iban
        if payouts.confirm_from_statement(
            key=key, on=self.today, amount=amount, iban=iban, tax_id="", purpose=purpose
        ):
            self.sent[key] = amount
        return key in self.sent

    @rule(which=picks, amount=amounts)
    def confirm(self, which, amount):
        if waiting := self.payouts(State.REGISTERED):
            payout = pick(waiting, which)
            assert self.transfer(payout.amount, payout.number)
        else:
            self.transfer(amount, f"о/р {self.contract.account}")

    @precondition(lambda self: self.sent)
    @rule(which=picks)
    def undo_confirmation(self, which):
        key = pick(list(self.sent), which)
        payouts.undo_confirmation(key, on=self.today)
        del self.sent[key]

    @rule(which=picks)
    def cancel(self, which):
        if waiting := self.payouts(State.REGISTERED):
            payouts.cancel_payout(pick(waiting, which), reason="не надіслано", on=self.today, author=None)

    @invariant()
    def debits_equal_credits_and_the_banks_hold_what_moved(self):
        rows = list(trial_balance(None))
        assert sum(row[-2] for row in rows) == sum(row[-1] for row in rows)
        in_banks = sum(row[-2] - row[-1] for row in rows if row[0].endswith("_bank"))
        assert in_banks * 100 == sum(amount for amount, _ in self.received) - sum(self.sent.values())

    @invariant()
    def the_accounts_agree_with_documents_money_and_debts(self):
        accounts, debts = balance(self.contract.pk), supply_debts(self.contract.pk)
        charging = (Kind.ACT, Kind.CORRECTING_ACT, Kind.LATE_CHARGES, Kind.LATE_CHARGES_CREDIT)
        billed = sum(self.contract.documents.filter(kind__in=charging).values_list("total", flat=True))
        assert sum(accounts) == billed - sum(amount for amount, _ in self.received) + sum(self.sent.values())

        left = sum(debt.left for debt in debts.debts if debt.purpose is not Purpose.ADVANCE)
        assert left - debts.credit - debts.paid_ahead().total() == accounts.energy + accounts.distribution
        assert all(debt.left >= 0 for debt in debts.debts)
        assert not (left and debts.credit)
        assert accounts.distribution == owed_for_distribution(self.contract)
        charges = charge_debts(self.contract.pk)
        assert charges.to_pay - charges.credit == accounts.charges

    @invariant()
    def export_is_paid_out_or_set_off_and_never_both(self):
        accounts = balance(self.contract.pk)
        waiting, paid = self.payouts(State.REGISTERED), self.payouts(State.PAID)
        assert -accounts.payout == sum(payout.amount for payout in waiting)
        assert sum(self.sent.values()) == sum(payout.amount for payout in paid)
        assert accounts.export <= 0
        claims = defaultdict(int)
        for each in (*waiting, *paid, *dues([self.contract.pk])):
            claims[each.act] += each.amount
        claims.pop(None, None)
        assert all(amount <= act.content.supplier_owes for act, amount in claims.items())
        assert sum(claims.values()) + accounts.export == sum(p.amount for p in (*waiting, *paid) if p.act)

    @invariant()
    def numbers_have_no_gaps(self):
        series = defaultdict(list)
        for number in Document.objects.order_by("pk").values_list("number", flat=True):
            name, _, count = number.rpartition("-")
            series[name].append(int(count))
        assert all(counts == list(range(1, len(counts) + 1)) for counts in series.values())


@pytest.mark.django_db
def test_whatever_happens_the_books_agree_with_the_documents_and_the_money():
    for offer, set_off in CONTRACTS:
        builders.contract(offer, set_off=set_off, export_kw=20)
    for month in MONTHS:
        builders.prices(month)
        builders.rate(RateKind.CPI, month.first_day, "101.5")
    search = settings(
        max_examples=HISTORIES,
        stateful_step_count=25,
        derandomize="KABINET_HISTORIES" not in os.environ,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Books, settings=search)


@pytest.mark.django_db
def test_what_an_advance_leaves_over_pays_the_debts_that_the_invoices_say_it_does():
    contract = builders.contract("de-self")
    builders.settled(contract)
    builders.declared(contract, MARCH + 1, wh=600_000)
    issue_advances(MARCH + 1, on=date(2026, 4, 8))
    builders.payment(contract, 1_411_200, date(2026, 4, 8), month=MARCH + 1)
    builders.settled(contract, MARCH + 1, taken=100)
    asked = contract.documents.get(kind=Kind.DISTRIBUTION_INVOICE, month=MARCH + 1).content.to_pay
    assert owed_for_distribution(contract) == asked == 195_600


@pytest.mark.django_db
def test_distribution_that_was_paid_and_then_corrected_away_is_credit_for_energy_first():
    contract = builders.contract("de-self")
    builders.payment(contract, builders.settled(contract, taken=100).balance, date(2026, 4, 8))
    builders.settled(contract, taken=0)
    builders.settled(contract, MARCH + 1)
    assert balance(contract.pk).distribution == owed_for_distribution(contract) == 172_800


@pytest.mark.django_db
def test_a_corrections_credit_pays_an_older_months_distribution_before_a_newer_months_energy():
    contract, daily = builders.contract("de-self"), [1000] + [0] * 23
    january = builders.settled(contract, MARCH - 2, taken=daily)
    builders.payment(contract, january.balance, date(2026, 2, 9))
    for month in (MARCH - 1, MARCH):
        builders.settled(contract, month, taken=daily)

    builders.settled(contract, MARCH - 2, taken=0, on=date(2026, 4, 9))

    # January's 803.52 pays February's 658.56 and 67.20, and 77.76 of March's 729.12.
    assert balance(contract.pk)[:2] == (65_136, 7_440)
    assert owed_for_distribution(contract) == 7_440


@pytest.mark.django_db
def test_an_opening_credit_entered_late_pays_for_distribution_too():
    contract = builders.contract("de-self")
    billed = builders.settled(contract).balance

    set_opening_balances({contract.pk: (100 - billed, date(2024, 12, 31))})

    assert balance(contract.pk)[:2] == (0, 100)


@pytest.mark.django_db
def test_what_a_lowered_advance_frees_pays_for_distribution_too():
    contract, on = builders.contract("de-self"), date(2026, 4, 9)
    builders.settled(contract, taken=100)
    builders.declared(contract, MARCH + 2, wh=600_000)
    issue_advances(MARCH + 2, on=on)
    builders.payment(contract, 1_411_200, on, month=MARCH + 2)
    builders.declared(contract, MARCH + 2, wh=100_000)

    issue_advances(MARCH + 2, on=on + timedelta(1))

    assert balance(contract.pk).distribution == owed_for_distribution(contract) == 0
