from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.django import TestCase

from billing.ledger.queries import Balance, balance
from billing.settlements import queries
from billing.settlements.outcomes import Status
from offers.pricing import RateKind
from tests import builders as make
from tests.builders import at_noon

pytestmark = pytest.mark.django_db

LATER = date(2026, 5, 4)


def corrections(contract):
    return list(
        contract.documents.exclude(corrects=None).order_by("pk").values_list("kind", "total", "due_on")
    )


def test_a_higher_reading_bills_the_difference_at_that_months_prices():
    contract, untouched = make.contract(), make.contract()
    original = make.settled(contract)
    make.settled(untouched)
    make.rate(RateKind.TRANSMISSION, date(2026, 4, 1), 5000)
    make.meter(contract, taken=1100)

    report = make.close(on=LATER)

    # 74.3 kWh × 7.80 × 1.2
    assert [(each.status, each.balance) for each in report.outcomes] == [
        (Status.CORRECTED, 69_545),
        (Status.UNCHANGED, 0),
    ]
    assert corrections(contract) == [
        ("correcting_act", 69_545, date(2026, 5, 11)),
        ("correcting_invoice", 69_545, date(2026, 5, 11)),
    ]
    invoice = contract.documents.get(kind="correcting_invoice")
    assert invoice.corrects == original.act
    assert (invoice.content.billed_before, invoice.content.earlier, invoice.content.to_pay) == (
        695_448,
        695_448,
        764_993,
    )
    assert queries.settlements().get(contract=contract).revision == 2
    assert make.close(on=LATER).counts == {Status.UNCHANGED: 2}


def test_a_rate_that_moves_no_sum_corrects_nothing():
    contract = make.contract()
    make.settled(contract, taken=1)
    make.rate(RateKind.TRANSMISSION, date(2026, 3, 1), 701)

    assert make.close(on=LATER).counts == {Status.UNCHANGED: 1}


def test_a_lower_reading_credits_the_difference_and_keeps_the_due_date():
    contract = make.contract()
    make.settled(contract)
    make.meter(contract, taken=500)

    make.close(on=LATER)

    assert corrections(contract) == [("correcting_act", -347_724, None)]
    assert balance(contract.pk) == Balance(energy=347_724)
    assert queries.settlements().get().due_on == date(2026, 4, 15)


def test_a_smaller_surplus_is_billed_back_out_of_what_is_not_yet_paid_out():
    contract = make.contract()
    make.settled(contract, taken=0, given=at_noon(3000))
    make.meter(contract, taken=0, given=at_noon(2000))

    make.close(on=LATER)

    invoice = contract.documents.get(kind="correcting_invoice")
    assert (invoice.total, invoice.content.to_pay) == (14_570, 0)
    assert balance(contract.pk) == Balance(export=-29_140)


def test_new_particulars_change_an_issued_month_only_when_asked():
    contract = make.contract()
    make.settled(contract, taken=0, given=at_noon(1000))
    contract.consumer.vat_payer = True
    contract.consumer.save()

    assert make.close(on=LATER).counts == {Status.UNCHANGED: 1}
    assert make.close(on=LATER, reread_contracts=True).bought == 2_914


def test_a_term_cut_to_before_the_month_cancels_its_bill():
    contract = make.contract()
    make.settled(contract, given=at_noon(3000))
    contract.ends_on = date(2026, 2, 28)
    contract.save()

    make.close(on=LATER)

    assert balance(contract.pk) == Balance()
    assert queries.settlements().get().balance == 0
    assert make.close(on=LATER).counts == {Status.UNCHANGED: 1}


def test_a_correction_is_never_dated_before_what_it_corrects():
    contract = make.contract()
    make.settled(contract, on=LATER)

    assert make.settled(contract, taken=2000, on=date(2026, 4, 2)).issued_on == LATER


class TestAnyRunOfCorrections(TestCase):
    @settings(max_examples=15)
    @given(
        offer=st.sampled_from(["de-self", "mek-household", "vimk-8"]),
        set_off=st.booleans(),
        readings=st.lists(st.tuples(st.integers(0, 600), st.integers(0, 40_000)), min_size=1, max_size=4),
    )
    def test_leaves_the_ledger_equal_to_the_month_as_it_stands(self, offer, set_off, readings):
        contract = make.contract(offer, set_off=set_off)

        for taken, exported in readings:
            settlement = make.settled(contract, taken=taken, given=at_noon(exported))

            assert balance(contract.pk).supply == settlement.balance
        documents = list(contract.documents.all())
        assert sum(each.total for each in documents if each.content.type == "act") == settlement.balance
        for invoice in (each for each in documents if each.content.type == "invoice"):
            content = invoice.content
            assert 0 < invoice.total == content.supplied.total - content.billed_before - content.set_off


def test_an_early_correction_does_not_bring_the_months_date_forward():
    contract = make.contract()
    make.settled(contract, on=date(2026, 4, 2))

    assert make.settled(contract, taken=2000, on=date(2026, 4, 3)).due_on == date(2026, 4, 15)
