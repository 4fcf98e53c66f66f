from datetime import date

import pytest

from billing.lifecycle import operations as lifecycle
from billing.obligations import queries
from billing.payouts.operations import make_register
from billing.settlements.advances import issue_advances
from tests import application_builders
from tests import builders as make
from tests.application_builders import unset_pdfs  # noqa: F401
from tests.builders import MARCH

pytestmark = pytest.mark.django_db
APRIL, MAY = MARCH + 1, MARCH + 2


def listed(contract, on):
    found = queries.of_contract(contract, on=on)
    return [f"{each.due_on:%d.%m} {each.duty} {each.state(on)}" for each in found]


def summary(on):
    return {
        group.duty: [(f"{each.due_on:%d.%m}", each.count) for each in group.obligations]
        for group in queries.supplier_summary(on=on)
    }


def test_a_contract_has_its_offers_deadlines_each_with_its_state():
    contract = make.contract("de-self", starts_on=MARCH.first_day, ends_on=MAY.last_day)
    make.settled(contract)
    make.declared(contract, APRIL, wh=1000)

    assert listed(contract, APRIL.day(16)) == [
        "25.03 declare done",
        "25.03 forecast overdue",
        "05.04 report lapsed",
        "15.04 pay overdue",
        "15.04 pay overdue",
        "25.04 declare open",
        "25.04 forecast open",
        "05.05 report open",
        "05.06 report open",
    ]


def test_an_invoice_keeps_its_key_while_it_is_paid_off():
    contract = make.contract("mek-household")
    make.settled(contract)
    seen = []
    for amount in (20_976, 300_000):
        make.payment(contract, amount, APRIL.day(9))
        [owed] = [each for each in queries.of_contract(contract, on=APRIL.day(9)) if each.duty == "pay"]
        seen.append((owed.key, owed.amount, owed.is_done))

    key = f"pay-{contract.documents.get(kind='invoice').pk}"
    assert seen == [(key, 300_000, False), (key, 320_976, True)]
    assert listed(contract, APRIL.day(14)) == ["13.04 sign done", "15.04 pay done", "30.11 renew open"]


def test_an_unpaid_advance_goes_once_the_final_invoice_replaces_it():
    contract = make.contract("volyn-834", starts_on=MARCH.first_day, ends_on=MARCH.last_day)
    make.declared(contract, wh=743_000)
    issue_advances(MARCH, on=date(2026, 2, 10))
    assert listed(contract, MARCH.day(2)) == ["10.02 declare done", "16.02 pay overdue"]

    make.settled(contract)

    assert listed(contract, APRIL.day(8)) == ["14.04 pay open"]


def test_a_volume_is_owed_until_every_site_has_one():
    contract = make.contract("vimk-8", sites=2, starts_on=MARCH.first_day, ends_on=MARCH.last_day)
    make.metering.store_volumes("declared", {(contract.sites.first().eic, MARCH): 1}, source="приклад")
    assert listed(contract, MARCH.day(2)) == ["25.03 declare open"]

    make.declared(contract, wh=1)

    assert listed(contract, MARCH.day(2)) == ["25.03 declare done"]


def test_all_consumers_are_read_in_the_same_queries_and_agree_with_each(django_assert_num_queries):
    on, contracts = APRIL.day(16), []
    for codes in (["de-self", "mek-household"], ["de-self", "okko-4", "volyn-834", "vimk-8"]):
        for code in codes:
            contracts.append(make.contract(code))
            make.settled(contracts[-1])
        with django_assert_num_queries(44):
            everyone = {each.key for each in queries.of_consumers(on=on)}
        with django_assert_num_queries(21):
            queries.of_contract(contracts[-len(codes)], on=on)

    one_by_one = [each for contract in contracts for each in queries.of_contract(contract, on=on)]
    assert everyone == {each.key for each in one_by_one if each.is_outstanding(on)}


def test_a_month_with_an_invoice_of_its_own_for_imbalance_is_due_by_that_invoices_day():
    make.offer("okko-4", code="apart", imbalance={"own_invoice_by_day": 20})
    make.contract("apart")
    assert summary(APRIL.day(1))["issue"] == [("20.04", 1)]


def test_the_supplier_issues_documents_and_advances_by_each_offers_day():
    codes = ["mek-household-capped", "mek-small", "mek-100", "vimk-8", "volyn-834", "okko-4"]
    contracts = {code: make.contract(code) for code in codes}
    assert summary(APRIL.day(1)) == {
        "advance": [("10.03", 1), ("20.03", 1), ("10.04", 1), ("20.04", 1)],
        "issue": [("07.04", 1), ("09.04", 2), ("10.04", 1), ("13.04", 1), ("30.04", 1)],
    }

    make.settled(contracts["mek-small"])
    make.declared(contracts["volyn-834"], APRIL, wh=1000)
    make.declared(contracts["okko-4"], APRIL, wh=0)
    issue_advances(APRIL, on=APRIL.day(8))

    issue, advance = queries.supplier_summary(on=APRIL.day(10))
    assert (issue.duty, issue.total, issue.overdue) == ("issue", 5, 2)
    assert (advance.duty, advance.total, advance.overdue) == ("advance", 2, 0)


def test_the_supplier_answers_pays_out_and_refunds(unset_pdfs):  # noqa: F811
    solar, payer = make.contract("mek-household"), make.contract("mek-small")
    make.settled(solar, taken=0, given=make.at_noon(5000))
    make.settled(payer)
    make.payment(payer, 10_000_000, APRIL.day(9))
    lifecycle.make_request(payer, kind="refund", text="Прошу", amount=500, on=APRIL.day(13), author=None)
    lifecycle.make_request(payer, kind="question", text="Чому?", on=APRIL.day(14), author=None)
    application = application_builders.submitted()
    expected = {
        "application": [(f"{application.starts_on:%d.%m}", 1)],
        "pay_out": [("15.04", 1)],
        "refund": [("13.05", 1)],
        "request": [("14.05", 1)],
    }
    assert summary(APRIL.day(14)) == expected

    make_register(on=APRIL.day(14), author=None, all_export=True)

    assert summary(APRIL.day(14)) == expected
    [payout] = [each for each in queries.calendar(solar, on=APRIL.day(14)) if each.is_suppliers]
    assert (payout.amount, payout.note) == (59_675, "У реєстрі, ще не виплачено.")


def test_a_refund_is_no_debt_that_the_consumer_has_paid():
    contract, on = make.contract("mek-household"), APRIL.day(9)
    make.payment(contract, 500, on)
    asked = lifecycle.make_request(contract, kind="refund", text="", amount=500, on=on, author=None)
    make_register(on=on, author=None, keys={f"refund-{asked.pk}"})

    assert listed(contract, on) == ["30.11 renew open"]
