import csv
import io
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from billing.contracts.models import Contract
from tests import builders as make
from tests.builders import at_noon

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


def exported(*arguments):
    return list(csv.DictReader(io.StringIO(run("export_data", *arguments))))


@pytest.fixture
def closed():
    make.prices()
    make.meter(make.contract("vimk-8", account="3"))
    make.contract("vimk-8", account="2")
    make.meter(make.contract("mek-household", account="1"), taken=0, given=at_noon(10_000))
    return run("close_month", "2026-03", "--on", "2026-04-08")


def test_a_close_reports_its_counts_sums_and_held_contracts(closed):
    assert closed.splitlines()[:3] == [
        "2026-03: issued 2, corrected 0, unchanged 0, held 1.",
        "This run adds UAH 6,954.48 of import with VAT, and UAH 1,193.50 of export after taxes.",
        "Held:",
    ]
    assert closed.splitlines()[3].startswith(f"  2: {make.eic(200)} has no meter data")


def test_settlements_are_exported_by_account_with_a_held_rows_figures_empty(closed):
    header, household, held, company = run("export_data", "settlements", "--month", "2026-03").splitlines()

    assert header.startswith(
        "account,month,status,reason,import_kwh,export_kwh,import_net,import_vat,export_net,export_vat,"
        "withheld,balance,due_on"
    )
    assert household == "1,2026-03,issued,,0.000,310.000,0.00,0.00,1550.00,0.00,356.50,-1193.50,2026-04-15,1"
    assert held.startswith('2,2026-03,held,"62Z')
    assert held.endswith('(hours missing: 743)",,,,,,,,,,')
    assert company == "3,2026-03,issued,,743.000,0.000,5795.40,1159.08,0.00,0.00,0.00,6954.48,2026-04-15,1"
    assert exported("settlements", "--month", "2026-02") == []


def test_documents_balances_and_postings_are_exported(closed):
    assert run("export_data", "documents").splitlines() == [
        "number,kind,account,month,issued_on,due_on,total,corrects",
        "A-2026-000001,act,1,2026-03,2026-04-08,2026-04-15,-1193.50,",
        "A-2026-000002,act,3,2026-03,2026-04-08,2026-04-15,6954.48,",
        "R-2026-000001,invoice,3,2026-03,2026-04-08,2026-04-15,6954.48,",
    ]
    assert run("export_data", "balances").splitlines() == [
        "account,balance,charges",
        "1,-1193.50,0.00",
        "2,0.00,0.00",
        "3,6954.48,0.00",
    ]
    assert [(row["debit"], row["credit"], row["amount"]) for row in exported("postings")] == [
        ("purchases", "export", "1550.00"),
        ("export", "income_tax", "279.00"),
        ("export", "military_levy", "77.50"),
        ("energy", "sales", "5795.40"),
        ("energy", "vat_out", "1159.08"),
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["close_month", "2026-13"], "“2026-13” is not a month"),
        (["close_month", "2026-03", "--on", "8.4.26"], "“8.4.26” is not a date"),
        (["close_month", "2026-03", "--on", "2026-03-31"], "The month is not over"),
        (["close_month", "2026-03", "--account", "404"], "There is no contract with the account: 404"),
        (["charge_late", "--account", "404"], "There is no contract with the account: 404"),
        (["close_month", "2026-03", "--on", "2162-04-08"], "more than a year ahead"),
        (["charge_late", "--on", "2162-04-08"], "more than a year ahead"),
        (["issue_advances", "2026-05", "--on", "2062-04-08"], "more than a year ahead"),
        (["daily", "--on", "2062-04-08"], "more than a year ahead"),
        (["export_data", "everything"], "invalid choice: 'everything'"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    make.installation()

    with pytest.raises(CommandError, match=cause):
        run(*arguments)


@pytest.mark.shared
def test_the_reference_month_matches_to_the_kopeck(shared):
    case = shared / "cases" / "2026-03"
    run("setup")
    for kind in (
        "supplier",
        "contracts",
        "rates",
        "prices",
        "meter",
        "forecast",
        "volumes",
        "declared",
        "emergencies",
    ):
        run("import_data", kind, case / f"{kind}.csv")

    run("close_month", "2026-03", "--on", "2026-04-08")

    with (case / "expected-settlements.csv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file))
    assert [{column: row[column] for column in expected[0]} for row in exported("settlements")] == expected


@pytest.mark.shared
def test_the_reference_advances_match_to_the_kopeck(shared):
    case = shared / "cases" / "2026-03"
    run("setup")
    for kind in ("supplier", "contracts", "rates", "declared"):
        run("import_data", kind, case / f"{kind}.csv")

    assert "issued 5," in run("issue_advances", "2026-03", "--on", "2026-02-09")

    with (case / "expected-advances.csv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file))
    assert [{column: row[column] for column in expected[0]} for row in exported("documents")] == expected


def test_a_bill_whose_correction_is_held_is_exported_with_the_reason(closed):
    make.prices(make.MARCH, 0)
    make.meter(Contract.objects.get(account="3"), given=at_noon(5000))
    run("close_month", "2026-03")

    row = exported("settlements")[2]

    assert (row["status"], row["balance"]) == ("issued", "6954.48")
    assert row["reason"] == "the month’s export has a negative value"


def test_the_manuals_example_files_make_a_bill():
    run("setup")
    for path in sorted(Path(__file__).parents[3].glob("docs/examples/*.csv")):
        run("import_data", path.stem, path)

    run("close_month", "2026-03", "--on", "2026-04-08")

    # 5.2 MWh × (7,000 × 1.15 + 713.68 + 2,000), with VAT.
    assert [(row["account"], row["balance"]) for row in exported("settlements")] == [("100001", "67165.37")]
