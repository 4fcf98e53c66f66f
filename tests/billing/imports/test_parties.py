from datetime import date

import pytest

from billing.contracts.models import Consumer, Contract, Site, Supplier
from billing.core.changes import Changes
from billing.imports import supplier
from billing.ledger.queries import opening_balances
from offers.hours import Month
from tests import builders

ROW = {
    "account": "A-1",
    "name": "Споживач 1 (приклад)",
    "kind": "company",
    "tax_id": "99000011",
    "vat_payer": "yes",
    "set_off": "так",
    "email": "One@Example.com",
    "offer": "vimk-8",
    "start": "2026-03-01",
    "end": "",
    "eic": builders.eic(1),
    "address": "вул. Прикладна 1",
    "dso": builders.DSO.lstrip("0"),
    "voltage_class": "2",
    "group": "а",
    "contracted_kw": "60",
    "installed_kw": "30",
    "export_kw": "",
    "zones": "1",
    "opening_balance": "",
}
SECOND = {"eic": builders.eic(2)}


def contracts(*changes):
    builders.installation()
    return "contracts", ";".join(ROW), *(";".join((ROW | each).values()) for each in changes)


def offers():
    return list(Contract.objects.get().offers.values_list("offer__code", "starts_on"))


def test_a_contract_spans_its_sites(load):
    file = contracts(
        {"end": "2026-06-30"}, SECOND | {"start": "10.02.2026", "end": "31.03.2026", "export_kw": "0"}
    )
    report = load(*file)
    contract = Contract.objects.get()
    assert (report.changes, report.warnings) == (Changes(added=1), [])
    assert (contract.starts_on, contract.ends_on) == (date(2026, 2, 10), date(2026, 6, 30))
    assert contract.email == "one@example.com"
    assert list(contract.sites.values_list("dso", "export_kw")) == [(builders.DSO, None), (builders.DSO, 0)]
    assert load(*file).changes == Changes(unchanged=1)


def test_an_emptied_export_power_goes_back_to_the_default(load):
    load(*contracts({"export_kw": "10"}))
    assert load(*contracts({})).changes == Changes(changed=1)
    assert Site.objects.get().export_kw is None


def test_an_account_typed_in_full_width_digits_is_the_same_account(load):
    load(*contracts({}))
    assert load(*contracts({"account": "A-\uff11"})).changes == Changes(unchanged=1)


def test_branches_may_share_a_tax_number(load):
    load(*contracts({}, SECOND | {"account": "A-2", "name": "Філія (приклад)"}))
    assert Consumer.objects.filter(tax_id="99000011").count() == 2


def test_an_unmet_criterion_only_warns(load):
    report = load(*contracts({"group": "б"}))
    assert report.changes == Changes(added=1)
    assert "A-1 does not meet a criterion of “vimk-8”" in report.warnings[0]


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (SECOND | {"vat_payer": "no"}, "“vat_payer”, value “no”: Rows 2 and 3 are of one account"),
        (SECOND | {"offer": "none"}, "The published ones are: de-self"),
        (SECOND | {"account": "../1"}, "letters, digits and hyphens"),
        (SECOND | {"end": "2026-02-28"}, "before the first"),
        (SECOND | {"opening_balance": "2"}, "another opening balance"),
        (SECOND | {"account": "A-2", "kind": "household"}, "RNOKPP has 10 digits"),
        ({"zones": "2"}, "Row 2 gives another value"),
        ({"account": "A-2"}, "in two contracts, A-1 and A-2"),
    ],
)
def test_a_bad_row_is_named_and_no_contract_is_stored(refusal, second, cause):
    message = refusal(*contracts({"opening_balance": "1"}, second))
    assert "Row 3, column" in message
    assert cause in message
    assert not Contract.objects.exists()


def test_an_opening_balance_counts_once_and_an_empty_cell_leaves_it(load):
    load(*contracts({"opening_balance": "-1 200,50"}, SECOND | {"opening_balance": "-1200,5"}))
    load(*contracts({}))
    contract = Contract.objects.get()
    assert opening_balances() == {contract.pk: (-120_050, 1)}
    assert contract.postings.get().posted_on == date(2026, 2, 28)


def test_another_offer_replaces_the_first_while_nothing_is_settled(load):
    load(*contracts({}))
    load(*contracts({"offer": "volyn-834"}))
    assert offers() == [("volyn-834", date(2026, 3, 1))]


def test_another_offer_starts_after_the_last_settled_month(load):
    load(*contracts({}))
    builders.settled(Contract.objects.get(), Month(2026, 3))
    report = load(*contracts({"offer": "volyn-834"}))
    assert report.warnings[0] == "Account A-1 moves from “vimk-8” to “volyn-834” on 1\xa0Apr\xa02026."
    assert offers() == [("vimk-8", date(2026, 3, 1)), ("volyn-834", date(2026, 4, 1))]


def test_another_offer_starts_in_the_month_given_and_a_repeat_does_not_move_it(load):
    load(*contracts({}))
    load(*contracts({"offer": "volyn-834"}), month=Month(2026, 6))
    assert load(*contracts({"offer": "volyn-834"})).changes == Changes(unchanged=1)
    assert offers() == [("vimk-8", date(2026, 3, 1)), ("volyn-834", date(2026, 6, 1))]


def test_the_supplier_is_one_row(load, refusal):
    names = [column.name for column in supplier.LAYOUT.required]
    header, row = "\t".join(names), "\t".join(builders.SUPPLIER[name] for name in names)
    assert "one row" in refusal("supplier", header, row, "Інше " + row)
    assert load("supplier", header, row).changes == Changes(added=1)
    assert Supplier.objects.get().energy_iban == builders.SUPPLIER["energy_iban"]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"tax_id": "99000034"}, "now has another tax number"),
        ({"start": "2026-04-01"}, "will correct the bills"),
        ({"end": "2026-03-30"}, "will correct the bills"),
        (SECOND, "will correct the bills"),
        ({"export_kw": "5"}, "--reread-contracts"),
        ({"vat_payer": "no"}, "--reread-contracts"),
        ({"end": "2026-03-31"}, None),
        (SECOND | {"start": "2026-04-01"}, None),
    ],
)
def test_a_change_that_bears_on_a_billed_month_is_pointed_out(load, change, warning):
    load(*contracts({}))
    builders.settled(Contract.objects.get())

    assert [warning in each for each in load(*contracts(change)).warnings] == ([True] if warning else [])
