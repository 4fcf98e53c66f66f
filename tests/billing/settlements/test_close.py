from datetime import date
from decimal import Decimal

import pytest

from billing.contracts.models import ContractOffer, NonHouseholdUse, Offer, Supplier
from billing.contracts.queries import NoSupplierError
from billing.documents.models import Document
from billing.ledger import operations as postings
from billing.ledger.models import Posting
from billing.ledger.queries import Balance, balance
from billing.settlements import operations
from billing.settlements.explaining import explain
from billing.settlements.models import Settlement
from billing.settlements.outcomes import Status
from offers.hours import Month
from offers.pricing import LineKind, RateKind
from tests import builders as make
from tests.builders import MARCH, at_noon

pytestmark = pytest.mark.django_db

APRIL = MARCH + 1


def documents(contract):
    return list(contract.documents.order_by("pk").values_list("kind", "total", "due_on"))


def test_a_month_of_import_gets_an_act_an_invoice_and_a_debt():
    contract = make.contract("vimk-8")

    settlement = make.settled(contract)

    # 743 kWh × (5.00 + 0.10 + 0.70 + 2.00) = 5795.40, and VAT 1159.08
    assert (settlement.import_wh, settlement.import_net, settlement.import_vat) == (743_000, 579_540, 115_908)
    assert documents(contract) == [
        ("act", 695_448, date(2026, 4, 15)),
        ("invoice", 695_448, date(2026, 4, 15)),
    ]
    assert list(Document.objects.order_by("pk").values_list("number", flat=True)) == [
        "A-2026-000001",
        "R-2026-000001",
    ]
    assert balance(contract.pk) == Balance(energy=695_448)


def test_a_household_in_surplus_gets_an_act_alone_and_is_owed_the_rest_after_taxes():
    contract = make.contract("mek-household")

    settlement = make.settled(contract, taken=[100] * 12 + [0] + [100] * 11, given=at_noon(10_000))

    # Import: 71.2 kWh × 4.32 = 307.58. Export: 310 kWh × 5.00 = 1550.00, less 279.00 and 77.50.
    assert (settlement.income_tax, settlement.military_levy, settlement.balance) == (27_900, 7_750, -88_592)
    assert documents(contract) == [("act", -88_592, date(2026, 4, 15))]
    assert (settlement.content.set_off, settlement.content.supplier_owes) == (30_758, 88_592)
    assert balance(contract.pk) == Balance(export=-88_592)


def test_with_no_set_off_each_side_owes_its_whole_sum():
    contract = make.contract("volyn-834", set_off=False)

    settlement = make.settled(contract, taken=[1000] + [0] * 23, given=at_noon(10_000))

    # Import: 31 kWh × 10.70 × 1.2 = 398.04. Export: 310 kWh × 4.50 = 1395.00.
    assert balance(contract.pk) == Balance(energy=39_804, export=-139_500)
    assert documents(contract) == [
        ("act", -99_696, date(2026, 4, 15)),
        ("invoice", 39_804, date(2026, 4, 14)),
    ]
    assert settlement.due_on == date(2026, 4, 15)


@pytest.mark.parametrize(
    ("given", "invoices"),
    [
        (0, [("invoice", 72_912), ("distribution_invoice", 7_440)]),
        (2000, [("invoice", 51_212), ("distribution_invoice", 7_440)]),
        (7000, [("distribution_invoice", 4_402)]),
        (8000, []),
    ],
)
def test_export_is_set_off_against_energy_first_and_then_distribution(given, invoices):
    contract = make.contract("de-self")

    # 31 kWh × 19.60 × 1.2 = 729.12 and 31 kWh × 2.00 × 1.2 = 74.40. A kWh of export earns 3.50.
    make.settled(contract, taken=[1000] + [0] * 23, given=at_noon(given))

    assert [(kind, total) for kind, total, _ in documents(contract)[1:]] == invoices


def test_compensation_goes_on_its_own_invoice_where_the_offer_says_so():
    make.offer("okko-4", code="apart", imbalance={"own_invoice_by_day": 20})
    contract = make.contract("apart")
    make.prices()
    make.volume(contract, wh=1_200_000)
    make.declared(contract, wh=1_000_000)

    make.close()

    # 1200 kWh × 10.75 × 1.2, and (1200 − 1100) kWh × (5.00 − 3.00) × 1.2
    assert [row[:2] for row in documents(contract)] == [
        ("act", 1_572_000),
        ("invoice", 1_548_000),
        ("compensation_invoice", 24_000),
        ("imbalance_act", 24_000),
    ]
    assert contract.documents.get(kind="compensation_invoice").content.to_pay == 24_000


@pytest.mark.parametrize(("opening", "to_pay"), [(10_000, 705_448), (-10_000, 685_448), (-900_000, 0)])
def test_an_invoice_brings_forward_earlier_debt_or_credit(opening, to_pay):
    contract = make.contract("vimk-8")
    postings.set_opening_balances({contract.pk: (opening, date(2026, 2, 28))})

    make.settled(contract)

    invoice = contract.documents.get(kind="invoice")
    assert (invoice.total, invoice.content.earlier, invoice.content.to_pay) == (695_448, opening, to_pay)


def test_a_surplus_not_yet_paid_out_lowers_the_next_invoice_and_is_no_longer_owed():
    contract = make.contract("vimk-8")
    make.settled(contract, taken=0, given=at_noon(1000))

    make.settled(contract, APRIL)

    # 31 kWh × 4.70 = 145.70 against 720 kWh × 7.80 × 1.2 = 6739.20
    invoice = contract.documents.get(kind="invoice").content
    assert (invoice.earlier, invoice.to_pay) == (-14_570, 659_350)
    assert balance(contract.pk) == Balance(energy=659_350)


def test_a_surplus_pays_earlier_debt_before_it_is_paid_out():
    contract = make.contract("vimk-8")
    postings.set_opening_balances({contract.pk: (10_000, date(2026, 2, 28))})

    act = make.settled(contract, taken=0, given=at_noon(1000)).content

    assert (act.against_earlier_debt, act.supplier_owes) == (10_000, 4_570)
    assert balance(contract.pk) == Balance(export=-4_570)


def test_only_the_hours_of_the_term_count_and_each_has_its_own_tariff():
    contract = make.contract("volyn-834", starts_on=date(2026, 3, 28), ends_on=date(2026, 3, 30))
    make.rate(RateKind.TRANSMISSION, date(2026, 3, 30), 900)
    make.rate(RateKind.TRANSMISSION, date(2026, 4, 1), 5000)

    settlement = make.settled(contract)

    [line] = [item for item in settlement.content.supplied[0].items if item.kind is LineKind.TRANSMISSION]
    assert (line.wh, line.amount) == (71_000, 47 * 70 + 24 * 90)
    runs = explain(settlement).rates[line.eic]
    assert [(run.first.day, run.value) for run in runs if run.kind is RateKind.TRANSMISSION] == [
        (28, 700),
        (30, 900),
    ]


def test_a_new_version_or_another_offer_prices_the_hours_from_its_date():
    contract = make.contract("volyn-834")
    make.offer("volyn-834", effective_from=date(2026, 3, 11), supply={"energy": {"addend": Decimal(9)}})
    ContractOffer.objects.create(
        contract=contract, offer=Offer.objects.get(code="vimk-8"), starts_on=date(2026, 3, 21)
    )

    energy = make.settled(contract).content.supplied[0].items[0]

    assert (energy.kind, energy.amount) == (LineKind.ENERGY, 240 * 800 + 240 * 900 + 263 * 500)


def test_a_month_of_non_household_use_is_billed_at_the_universal_price():
    contract = make.contract("mek-household-capped")
    NonHouseholdUse.objects.create(site=contract.sites.get(), month=MARCH, note="акт обстеження")

    assert make.settled(contract).import_total == 743 * 1200
    assert make.settled(contract, APRIL).import_total == 720 * 432


def test_tariffs_inside_the_price_are_shown_for_information():
    contract = make.contract("mek-household")
    make.rate(RateKind.TRANSMISSION, date(2026, 3, 31), 800)

    shares = make.settled(contract).content.supplied[0].included

    assert [(share.kind, share.amount) for share in shares] == [
        (LineKind.TRANSMISSION, 719 * 70 + 24 * 80),
        (LineKind.DISTRIBUTION, 743 * 200),
    ]


def test_a_late_close_gives_five_working_days():
    settlement = make.settled(make.contract("vimk-8"), on=date(2026, 4, 20))

    assert settlement.due_on == date(2026, 4, 27)


def test_numbers_start_again_in_a_new_year():
    contract = make.contract()

    acts = [make.settled(contract, Month(2025, number)).act.number for number in (10, 11, 12)]

    assert acts == ["A-2025-000001", "A-2025-000002", "A-2026-000001"]


def test_closing_again_repeats_nothing():
    make.settled(make.contract())
    counts = [model.objects.count() for model in (Settlement, Document, Posting)]

    report = make.close(on=date(2026, 5, 1))

    assert report.counts == {Status.UNCHANGED: 1}
    assert [model.objects.count() for model in (Settlement, Document, Posting)] == counts


def test_a_dry_run_reports_the_sums_and_stores_nothing():
    contract, _without_data = make.contract(), make.contract()
    make.prices()
    make.meter(contract)

    report = make.close(dry_run=True)

    assert (report.counts, report.supplied) == ({Status.ISSUED: 1, Status.HELD: 1}, 695_448)
    assert not Document.objects.exists()
    assert not _without_data.holds.exists()


def test_a_contract_outside_the_month_is_left_out():
    make.contract(starts_on=date(2026, 4, 1))
    make.contract(ends_on=date(2026, 2, 28))

    assert make.close().outcomes == []


def test_a_month_cannot_be_closed_before_it_ends(english):
    make.contract()

    with pytest.raises(operations.MonthNotOverError, match="can be closed from 1\xa0Apr\xa02026"):
        make.close(on=date(2026, 3, 31))


def test_a_month_cannot_be_closed_without_a_supplier():
    make.contract()
    Supplier.objects.all().delete()

    with pytest.raises(NoSupplierError):
        make.close()


def test_the_number_of_queries_does_not_grow_with_the_contracts(django_assert_max_num_queries):
    make.prices()
    for offer in ("vimk-8", "mek-household", "mek-100") * 4:
        make.meter(make.contract(offer, sites=2))

    with django_assert_max_num_queries(56):
        assert make.close().counts == {Status.ISSUED: 12}


def test_an_explanation_adds_up_to_the_bill_and_ignores_later_data():
    contract = make.contract("mek-100", vat_payer=True)
    settlement = make.settled(contract, taken=1234, given=at_noon(25_001))
    make.prices(MARCH, 999_999)
    make.meter(contract, taken=7)

    [site] = explain(settlement).sites

    assert (sum(site.import_amount), sum(site.export_amount)) == (
        settlement.import_net,
        settlement.export_net,
    )
    assert (sum(site.imported), sum(site.exported)) == (settlement.import_wh, settlement.export_wh)
