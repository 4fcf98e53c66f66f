from datetime import date

import pytest

from billing.contracts.models import ContractOffer, Offer
from billing.ledger.debts import supply_debts
from billing.ledger.queries import balance
from billing.metering.operations import store_volumes
from billing.settlements.advances import issue_advances, issue_scheduled
from billing.settlements.leaving import issue_forecast_invoices
from billing.settlements.outcomes import Status
from offers.hours import DAY
from offers.pricing import RateKind
from tests import builders as make
from tests.builders import MARCH, at_noon

pytestmark = pytest.mark.django_db

APRIL = MARCH + 1
EARLY = date(2026, 2, 9)


def advances(contract):
    return list(contract.documents.filter(kind="advance").order_by("pk"))


def asked(contract, month=MARCH, *, wh, on=EARLY):
    make.declared(contract, month, wh=wh)
    issue_advances(month, on=on)
    return advances(contract)[-1]


def unpaid(contract):
    return [(debt.document.kind, debt.left) for debt in supply_debts(contract.pk).unpaid]


@pytest.mark.parametrize(
    ("offer", "total", "due_on"),
    [
        ("volyn-834", 1_284_000, date(2026, 2, 16)),  # 10.70, and the 15th is a Sunday
        ("okko-4", 1_354_500, date(2026, 2, 25)),  # (1.15 × 7.00 + 2.70) × 1.05 = 11.2875
        ("de-self", 2_352_000, date(2026, 2, 25)),
    ],
)
def test_an_advance_is_the_declared_volume_at_the_offers_price_and_no_charge(offer, total, due_on):
    contract = make.contract(offer, starts_on=date(2026, 3, 1))
    make.prices(MARCH - 2)

    advance = asked(contract, wh=1_000_000)

    assert (advance.number, advance.total, advance.due_on) == ("RP-2026-000001", total, due_on)
    assert balance(contract.pk).supply == 0
    assert issue_advances(MARCH, on=EARLY).counts == {Status.UNCHANGED: 1}


def test_the_published_purchase_price_comes_before_the_average():
    contract = make.contract("okko-4")
    make.prices(MARCH - 2)
    make.rate(RateKind.PURCHASE_B_PUBLISHED, date(2026, 1, 1), "8390.17")

    # (1.15 × 8.39017 + 2.70) × 1.05 = 12.966130275
    assert asked(contract, wh=1000).content.items[0].price == 1_296_613


def test_sites_share_a_line_only_at_one_price():
    contract = make.contract("volyn-834", sites=3)
    contract.sites.filter(pk=contract.sites.first().pk).update(voltage_class=1)
    make.rate(RateKind.DISTRIBUTION, date(2026, 1, 1), 300, voltage_class=1)

    assert [(item.wh, item.price) for item in asked(contract, wh=1000).content.items] == [
        (1000, 900_000),
        (2000, 1_070_000),
    ]


def test_an_advance_is_held_with_no_volume_or_price_and_other_offers_get_none(english):
    no_volume, no_price, _ = make.contract("de-self"), make.contract("okko-4"), make.contract("vimk-8")
    make.declared(no_price, wh=1000)

    first, second = issue_advances(MARCH, on=EARLY).outcomes

    assert first.reason == f"{no_volume.sites.get().eic} has no declared volume"
    assert "no rate on 1\xa0Jan\xa02026" in second.reason


def test_a_late_advance_gives_five_working_days():
    assert asked(make.contract("volyn-834"), wh=1000, on=date(2026, 2, 17)).due_on == date(2026, 2, 24)


def test_the_schedule_issues_on_the_offers_day_and_catches_up():
    contract = make.contract("de-self", starts_on=date(2026, 3, 1))
    make.declared(contract, wh=1000)

    issue_scheduled(on=date(2026, 2, 19))
    assert advances(contract) == []

    issue_scheduled(on=date(2026, 2, 20))
    issue_scheduled(on=date(2026, 2, 21))
    assert [each.issued_on for each in advances(contract)] == [date(2026, 2, 20)]


def test_an_increase_is_invoiced_by_itself_and_due_by_the_last_day_for_that_change():
    contract = make.contract("de-self")
    asked(contract, wh=1_000_000)

    extra = asked(contract, wh=1_100_000, on=date(2026, 3, 10))

    # The 14th is a Saturday.
    assert (extra.total, extra.due_on, extra.corrects) == (235_200, date(2026, 3, 13), None)
    assert unpaid(contract) == [("advance", 2_352_000), ("advance", 235_200)]


def test_a_decrease_reissues_and_keeps_what_was_paid():
    contract = make.contract("de-self")
    first = asked(contract, wh=1_000_000)
    make.payment(contract, 1_000_000, date(2026, 2, 20), document=first)

    second = asked(contract, wh=500_000, on=date(2026, 3, 10))

    assert (second.corrects, second.total, second.content.to_pay) == (first, 1_176_000, 176_000)
    assert unpaid(contract) == [("advance", 176_000)]


def test_what_a_decrease_leaves_over_goes_to_the_next_month():
    contract = make.contract("de-self")
    make.payment(contract, 2_352_000, date(2026, 2, 20), document=asked(contract, wh=1_000_000))
    asked(contract, wh=600_000, on=date(2026, 3, 10))

    following = asked(contract, APRIL, wh=1_000_000, on=date(2026, 3, 20))

    assert (following.total, following.content.to_pay) == (2_352_000, 1_411_200)
    assert unpaid(contract) == [("advance", 1_411_200)]


def test_leaving_for_an_offer_with_no_advance_withdraws_the_request():
    contract = make.contract("de-self")
    asked(contract, wh=1_000_000)
    ContractOffer.objects.create(
        contract=contract, offer=Offer.objects.get(code="vimk-8"), starts_on=date(2026, 3, 1)
    )

    for _ in range(2):
        issue_advances(MARCH, on=date(2026, 2, 12))

    assert [each.total for each in advances(contract)] == [2_352_000, 0]
    assert unpaid(contract) == []


def test_the_final_invoice_deducts_what_was_paid_replaces_the_rest_and_leaves_the_next_advance_alone():
    contract = make.contract("volyn-834")
    make.payment(contract, 300_000, date(2026, 2, 16), document=asked(contract, wh=1_000_000))
    following = asked(contract, APRIL, wh=1_000_000, on=date(2026, 3, 10))
    make.payment(contract, 1_284_000, date(2026, 3, 16), document=following)

    make.settled(contract)

    # 743 kWh × 10.70 × 1.2 = 9540.12
    invoice = contract.documents.get(kind="invoice").content
    assert (invoice.prepaid, invoice.earlier, invoice.to_pay) == (300_000, 0, 654_012)
    assert unpaid(contract) == [("invoice", 654_012)]
    assert balance(contract.pk).supply == 654_012 - 1_284_000
    assert issue_advances(MARCH, on=date(2026, 4, 9)).outcomes == []


def test_an_excess_pays_the_distribution_invoice_and_then_the_next_advance():
    contract = make.contract("de-self")
    make.payment(contract, 2_352_000, date(2026, 2, 20), document=asked(contract, wh=1_000_000))

    make.settled(contract)
    following = asked(contract, MARCH + 2, wh=1_000_000, on=date(2026, 4, 20))

    # 23,520.00 − 17,475.36 − 1,783.20
    assert [each.content.to_pay for each in contract.documents.filter(kind__endswith="invoice")] == [0, 0]
    assert following.content.credit == 426_144


def test_an_excess_pays_the_distribution_invoice_though_the_next_advance_was_due_before_it():
    contract = make.contract("de-self")
    make.payment(contract, 2_352_000, date(2026, 2, 20), document=asked(contract, wh=1_000_000))
    asked(contract, APRIL, wh=1_000_000, on=date(2026, 3, 10))

    make.settled(contract)

    assert contract.documents.get(kind="distribution_invoice").content.to_pay == 0
    assert unpaid(contract) == [("advance", 2_352_000 - 426_144)]


def test_export_that_is_owed_does_not_pay_an_advance():
    contract = make.contract("volyn-834")
    make.settled(contract, MARCH - 1, taken=0, given=at_noon(1000))
    asked(contract, APRIL, wh=1_000_000, on=date(2026, 3, 10))

    make.settled(contract)

    assert unpaid(contract) == [("advance", 1_284_000), ("invoice", 954_012 - 12_600)]


class TestBeforeLeaving:
    @pytest.fixture
    def contract(self):
        contract = make.contract("mek-household")
        make.settled(contract)
        contract.ends_on = date(2026, 4, 29)
        contract.save()
        return contract

    def test_the_last_days_are_invoiced_at_the_last_months_pace(self, contract):
        assert issue_forecast_invoices({contract.pk: date(2026, 4, 24)}, on=date(2026, 4, 16)) == []

        [invoice] = issue_forecast_invoices({contract.pk: date(2026, 4, 24)}, on=date(2026, 4, 17))

        # 743 kWh × 29 ÷ 31 = 695.065 kWh at 3.60, with VAT
        assert (invoice.total, invoice.due_on) == (300_268, date(2026, 4, 24))
        assert issue_forecast_invoices({contract.pk: date(2026, 4, 24)}, on=date(2026, 4, 18)) == []
        assert issue_advances(APRIL, on=date(2026, 4, 18)).counts == {Status.UNCHANGED: 1}

    def test_the_invoice_is_withdrawn_with_the_notice(self, contract):
        [invoice] = issue_forecast_invoices({contract.pk: date(2026, 4, 24)}, on=date(2026, 4, 17))
        contract.ends_on = None
        contract.save()

        [withdrawal] = issue_forecast_invoices({}, on=date(2026, 4, 18))

        assert (withdrawal.corrects, withdrawal.total) == (invoice, 0)
        assert issue_forecast_invoices({contract.pk: date(2026, 4, 24)}, on=withdrawal.issued_on + DAY) == []
        assert [kind for kind, _ in unpaid(contract)] == ["invoice"]


def test_a_volume_that_the_points_former_holder_declared_binds_nobody_else():
    contract = make.contract("okko-4")
    make.prices(MARCH - 2)
    make.prices()
    make.volume(contract, wh=1000)
    key = contract.sites.get().eic, MARCH
    store_volumes("declared", {key: 1000}, source="", holder="former")

    assert issue_advances(MARCH, on=EARLY).counts == make.close().counts == {Status.HELD: 1}

    store_volumes("declared", {key: 1000}, source="", holder=contract.account)

    assert issue_advances(MARCH, on=EARLY).counts == make.close().counts == {Status.ISSUED: 1}
