import re
import socket
from datetime import UTC, date, datetime

import numpy as np
import pytest
import time_machine
from allauth.account.models import EmailAddress
from django.core.management import CommandError, call_command

from billing.charges.models import LateCharge
from billing.contracts.models import Contract, ContractOffer, Offer, Supplier
from billing.contracts.operations import save_supplier
from billing.core import codes
from billing.documents.models import Answer
from billing.ledger.debts import supply_debts_of
from billing.lifecycle.receipts import Rules
from billing.market import queries as market
from billing.market.operations import store_prices
from billing.metering import queries as metering
from billing.metering.operations import store_hourly
from billing.payouts.dues import dues
from billing.payouts.models import Payout
from billing.settlements.models import Hold, Settlement
from offers import catalogue
from offers.eligibility import Applicant, SiteFacts, unmet
from offers.hours import DAY, MISSING, Month
from portal import demo
from portal.accounts.models import User
from portal.demo import cast, curves, guard, money, parties

HELD = "900040"


def holds():
    return list(Hold.objects.values_list("contract__account", "month"))


def last_known_day(month, series):
    return month.locate(int(np.flatnonzero(series != MISSING)[-1]))[0]


def test_the_demo_shows_a_year_on_every_offer(db, capsys):
    with time_machine.travel(datetime(2026, 10, 25, 12, tzinfo=UTC)):
        call_command("demo", "--no-serve")

    assert set(ContractOffer.objects.values_list("offer__code", flat=True)) == set(catalogue.load())
    assert holds() == [(HELD, Month(2026, 9))]
    assert Settlement.objects.filter(revision=1).count() == 12 * len(cast.CUSTOMERS) - 1
    assert Settlement.objects.get(revision=2).contract.email == cast.HOUSEHOLD_LOGIN
    contracts = Contract.objects.in_bulk()
    debts = {contracts[pk].account: each for pk, each in supply_debts_of(contracts).items()}
    overdue = {account for account, each in debts.items() if each.overdue(date(2026, 10, 25))}
    assert overdue - {money.LATE_PAYER} == {money.DEBTOR}
    assert set(LateCharge.objects.values_list("invoice__contract__account", flat=True)) == {money.LATE_PAYER}
    assert Payout.objects.filter(state="paid", contract__email=cast.HOUSEHOLD_LOGIN).exists()
    assert [due.contract.account for due in dues()] == [money.UNREGISTERED]
    rules = Rules()
    for answer in Answer.objects.select_related("document__contract"):
        assert rules.received_on(answer.document, on=date(2026, 10, 25)) <= answer.answered_on
    assert Settlement.objects.filter(balance__lt=0, contract__email=cast.HOUSEHOLD_LOGIN).exists()
    assert Contract.objects.filter(email=cast.BUSINESS_LOGIN).count() == 2

    acts = "".join(each.content.model_dump_json() for each in Settlement.objects.select_related("act"))
    for shown in ('"kind":"compensation"', '"above_limit_wh":[1-9]', '"emergency_wh":[1-9]', '"zone":"peak"'):
        assert re.search(shown, acts)

    printed = dict(re.findall(r"(\S+@example\.com) +(\S+)", capsys.readouterr().out))
    assert len(printed) == EmailAddress.objects.filter(verified=True, email__in=printed).count() == 3
    assert all(User.objects.get(email=email).check_password(word) for email, word in printed.items())
    assert User.objects.get(is_staff=True).email == cast.STAFF_LOGIN


@pytest.fixture
def short_history(db, monkeypatch):
    monkeypatch.setattr(parties, "_MONTHS_OF_HISTORY", 2)


@pytest.mark.slow
@pytest.mark.parametrize("day", ["2027-01-01", "2028-02-29", "2027-03-28", "2041-12-31", "2024-06-02"])
def test_the_demo_is_up_to_date_on_any_day(short_history, day):
    today = date.fromisoformat(day)
    demo.prepare(today=today)

    assert holds() == [(HELD, Month.of(today) - 1)]
    assert Settlement.objects.count() == 2 * len(cast.CUSTOMERS) - 1
    assert Settlement.objects.latest("issued_on").issued_on <= today
    prices = market.price_months().latest("month")
    assert last_known_day(prices.month, prices.prices) == today + DAY
    readings = metering.hourly_series().filter(kind="meter", eic=cast.POINTS[0].eic).latest("month")
    assert last_known_day(readings.month, readings.channels[0]) == today - DAY


def test_a_later_run_catches_up_and_keeps_a_visitors_changes(short_history):
    june, eic = Month(2026, 6), cast.POINTS[0].eic
    before = demo.prepare(today=date(2026, 6, 30))
    edited = np.stack([june.empty_series()] * 2)
    edited[0, 0] = 12_345
    store_hourly("meter", {(eic, june): edited}, source="visitor")

    after = demo.prepare(today=date(2026, 7, 3))

    assert holds() == [(HELD, june)]
    assert Settlement.objects.count() == 3 * len(cast.CUSTOMERS) - 1
    assert metering.hourly_series().get(kind="meter", eic=eic, month=june).channels[0, 0] == 12_345
    assert not set(before) & set(after)


@pytest.mark.parametrize(
    "enter",
    [
        lambda: save_supplier(name="ТОВ «Інший постачальник» (приклад)"),
        lambda: store_prices({Month(2026, 3): curves.prices(Month(2026, 3))}, source="import"),
        lambda: User.objects.create_superuser("admin@example.com"),
    ],
    ids=["supplier", "prices", "login"],
)
def test_the_demo_leaves_real_data_alone(db, english, enter):
    enter()
    with pytest.raises(CommandError, match="not the demo’s"):
        call_command("demo", "--no-serve")
    assert not Offer.objects.exists()


def test_a_demo_that_took_in_another_contract_is_real_data(db):
    call_command("setup")
    parties.register(today=date(2026, 6, 1))
    guard.refuse_real_data()
    Contract.objects.filter(account=HELD).update(account="1")
    with pytest.raises(guard.RealDataError):
        guard.refuse_real_data()


def test_a_taken_port_is_reported_before_anything_changes(db):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(CommandError, match="--port"):
        call_command("demo", "--port", str(taken.getsockname()[1]))
    assert not Supplier.objects.exists()


@pytest.mark.parametrize("customer", cast.CUSTOMERS, ids=lambda customer: customer.account)
def test_each_customer_has_valid_codes_and_meets_its_offers_criteria(customer):
    codes.edrpou(cast.edrpou(customer.number))
    codes.rnokpp(cast.rnokpp(customer.number))
    codes.iban(cast.iban(customer.number))
    sites = [
        SiteFacts(
            eic=codes.eic(point.eic),
            group=point.group,
            dso=codes.edrpou(point.dso),
            contracted_kw=point.contracted_kw,
            installed_kw=point.solar_kw,
            export_kw=point.export_kw,
        )
        for point in customer.points
    ]
    terms = catalogue.load()[customer.offer]
    assert unmet(terms.criteria, Applicant(kind=customer.kind, sites=sites), export=terms.export) == []


def test_spring_has_export_at_noon_prices_at_the_floor_and_dear_evenings():
    april = Month(2026, 4)
    prices = curves.prices(april).reshape(-1, 24)
    exported = curves.metered(cast.POINTS[0], april)[1].reshape(-1, 24).sum(axis=0)
    assert exported.argmax() in (12, 13)
    assert exported[:5].sum() == 0
    assert prices[:, 11:15].min() == 100 * curves.PRICE_FLOOR
    assert prices.mean(axis=0).argmax() in (19, 20, 21)
