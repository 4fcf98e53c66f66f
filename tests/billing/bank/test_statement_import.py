import io
from datetime import date

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from billing.bank import operations, queries
from billing.bank.models import Ground, Outcome, StatementRow
from billing.bank.operations import Part
from billing.charges.late import charge_late
from billing.core.changes import Changes
from billing.core.errors import RefusedError
from billing.documents.models import Document
from billing.imports import import_file
from billing.ledger.debts import supply_debts
from billing.ledger.models import Account, Posting
from billing.ledger.queries import balance
from billing.tables.problems import BadFileError
from offers.units import hryvnias
from portal.accounts.models import User
from tests import builders as make
from tests.bank_builders import CURRENT, OURS, camt, entry, imported, row
from tests.billing.settlements.test_races import at_once
from tests.builders import MARCH

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]

PAID = "о/р 100001"
TODAY = date(2026, 4, 20)


@pytest.fixture
def one():
    return make.contract(account="100001")


@pytest.fixture
def two():
    return make.contract(account="000002", tax_id="00131512")


@pytest.fixture
def author():
    return User.objects.create_user("clerk@example.com").pk


def outcomes():
    return list(queries.with_outcomes(StatementRow.objects.order_by("pk")).values_list("outcome", "ground"))


def payments(*fields):
    return list(Posting.objects.filter(kind="payment").order_by("pk").values_list(*fields))


def import_camt(*entries):
    return import_file(kind="bank", name="camt.xml", stream=io.BytesIO(camt(*entries)))


def test_two_equal_payments_are_two_and_an_overlapping_statement_adds_only_what_is_new(one):
    assert imported(row(PAID), row(PAID)).changes == Changes(added=2)
    assert imported(row(PAID)).changes == Changes(unchanged=1)
    assert imported(row(PAID), row(PAID), row(PAID)).changes == Changes(added=1, unchanged=2)
    assert balance(one.pk).supply == -30_000


def test_payments_that_differ_in_cyrillic_or_in_their_number_are_different(one):
    rows = [row("за газ"), row("за чай"), row(PAID, number="1"), row(PAID, number="2")]
    assert [imported(each).changes.added for each in rows] == [1, 1, 1, 1]


def test_a_payment_is_the_same_with_and_without_its_id_and_in_another_format(one):
    assert imported(row(PAID)).changes.added == 1
    assert imported(row(PAID, id="A")).changes.added == 0
    assert imported(row(PAID, id="B")).changes.added == 1
    assert imported(row(PAID), row(PAID)).changes.added == 0
    assert imported(row(f"{PAID}, уточнено", id="B"), row(PAID, id="B")).changes.added == 0
    assert import_camt(entry("200.00", ("100.00", PAID), ("100.00", PAID))).changes.added == 0
    assert balance(one.pk).supply == -20_000


def test_an_id_belongs_to_one_sum_within_its_account(one):
    imported(row(PAID, id="A"), row(PAID, "5.00", id="A", account=CURRENT))
    with pytest.raises(BadFileError, match="Row 3: The bank’s id A already belongs to another payment"):
        imported(row("нове"), row(PAID, "7.00", id="A"))
    assert payments("debit", "amount") == [(Account.SPECIAL_BANK, 10_000), (Account.CURRENT_BANK, 500)]


@pytest.mark.parametrize(
    ("purpose", "account"),
    [
        ("за світло за березень 2026", Account.ENERGY),
        ("за березень 2026, без пені", Account.ENERGY),
        ("Пеня за березень 2026", Account.CHARGES),
        ("сплата пенi за 03.2026", Account.CHARGES),
    ],
)
def test_a_month_named_on_the_current_account_is_paid_unless_the_purpose_is_a_penalty(purpose, account):
    make.settled(make.contract("okko-4", account="100001"))
    charge_late(on=date(2026, 4, 26))

    imported(row(f"{purpose}, {PAID}", "50.00", account=CURRENT, day="27.04.2026"))
    assert payments("credit", "amount") == [(account, 5_000)]


def test_the_report_says_what_the_rows_became(one):
    report = imported(row(PAID), row(PAID, "5.00"), row("комісія банку", debit="7.00"))
    assert report.understood == {
        "Consumer’s payment": "2, for UAH 105.00",
        "Other outgoing money": "1, for UAH 7.00",
    }


def test_each_kind_of_clue_finds_the_contract_and_doubt_waits(one, two):
    make.contract(account="100003")
    make.settled(one)
    cases = {
        row("рах. № Р-2026-1"): Ground.DOCUMENT,
        row("о/р 2"): Ground.ACCOUNT,
        row("100001", tax_id="99000011"): Ground.ACCOUNT,
        row(two.sites.get().eic.lower()): Ground.EIC,
        row("за світло", tax_id="131512"): Ground.TAX_ID,
        row("за світло"): Ground.NO_CLUE,
        row("за е/е", tax_id="99000011"): Ground.SEVERAL,
        row("R-2026-000001, о/р 100003"): Ground.DISAGREE,
        row(PAID, tax_id="00131512"): Ground.DISAGREE,
        row("о/р 999999", tax_id="00131512"): Ground.UNKNOWN,
        row(f"Повернення коштів, {PAID}"): Ground.RETURNED,
    }
    report = imported(*cases)
    assert [ground for _outcome, ground in outcomes()] == list(cases.values())
    assert payments("contract") == [(each.pk,) for each in (one, two, one, two, two)]
    assert report.warnings == ["Rows that wait for staff to assign them: 6, for UAH 600.00."]
    disagreeing = queries.waiting().get(purpose__startswith="R-")
    assert [each.contract.account for each in queries.suggestions(disagreeing)][:2] == ["100001", "100003"]


def test_several_invoices_are_paid_in_the_order_named_and_a_month_gets_its_own(one):
    for month in (MARCH - 2, MARCH - 1, MARCH):
        make.settled(one, month)
    march = Document.objects.get(number="R-2026-000003").total
    imported(
        row("рахунки Р-2026-3, Р-2026-2", str(hryvnias(march + 1000))), row(f"{PAID} за лютий 2026", "1.00")
    )
    assert [debt.paid for debt in supply_debts(one.pk).debts] == [0, 1100, march]


def test_a_row_finds_what_earlier_rows_of_its_statement_have_left_owing(one):
    for month in (MARCH - 1, MARCH):
        make.settled(one, month)
    february, march = one.documents.filter(kind="invoice").order_by("pk")

    imported(
        row(f"рахунки {february.number}, {march.number}", "30.00", day="11.04.2026"),
        row(february.number, str(hryvnias(february.total - 1000))),
    )

    assert payments("document", "amount") == [
        (february.pk, february.total - 1000),
        (february.pk, 1000),
        (march.pk, 2000),
    ]


def test_the_queries_do_not_grow_with_the_payers(django_assert_num_queries):
    def statement(count):
        rows = []
        for contract in [make.contract("de-self") for _ in range(count)]:
            make.settled(contract)
            numbers = contract.documents.filter(kind__endswith="invoice").values_list("number", flat=True)
            rows += [row(", ".join(numbers), account=CURRENT), row(f"о/р {contract.account} за 03.2026")]
        return rows

    few, many = statement(1), statement(5)
    with CaptureQueriesContext(connection) as for_few:
        imported(*few)

    with django_assert_num_queries(len(for_few)):
        imported(*many)
    assert len(payments("pk")) == 12


def test_own_transfers_fees_and_other_peoples_accounts_are_kept_and_not_posted(one):
    report = imported(
        row(PAID, iban=CURRENT),
        row("поповнення", tax_id="99000005"),
        row("комісія банку", debit="15.00", iban=""),
        row(PAID, account="UA000000001"),
        row(PAID, currency="USD"),
    )
    assert [outcome for outcome, _ground in outcomes()] == [
        *[Outcome.OWN_TRANSFER] * 2,
        *[Outcome.OTHER_OUTGOING, Outcome.NOT_OURS, Outcome.NOT_HRYVNIAS],
    ]
    assert len(report.warnings) == 2
    assert not Posting.objects.exists()


def test_our_account_is_known_by_its_bare_number(one):
    imported(row(PAID, account=OURS[15:]))
    assert imported(row(PAID)).changes == Changes(unchanged=1)


def test_the_banks_reversal_waits_for_staff(one):
    reversal = "<AcctSvcrRef>X1</AcctSvcrRef><RvslInd>true</RvslInd>"
    import_camt(entry("1.00", ("1.00", PAID)), entry("1.00", ("1.00", PAID), side="DBIT", more=reversal))
    assert outcomes() == [(Outcome.PAYMENT, Ground.ACCOUNT), (Outcome.WAITING, Ground.REVERSAL)]


def test_a_statement_that_came_before_its_contract_is_posted_when_imported_again():
    imported(row(PAID))
    contract = make.contract(account="100001")
    assert [imported(row(PAID)).changes for _ in range(2)] == [Changes(changed=1), Changes(unchanged=1)]
    assert balance(contract.pk).supply == -10_000


def test_an_outgoing_row_confirms_a_payout_until_it_is_undone(one, author):
    owed = -make.settled(one, taken=0, given=1000).balance
    imported(row("за електроенергію", debit=str(hryvnias(owed)), account=CURRENT, tax_id="99000011"))
    decision = queries.standing_decision(StatementRow.objects.get())
    assert (decision.outcome, balance(one.pk).export) == (Outcome.PAYOUT, 0)
    operations.undo(decision, author_id=author, note="не та виплата", on=TODAY)
    assert balance(one.pk).export == -owed


def test_a_wrong_match_is_undone_stays_undone_and_is_split(one, two, author):
    imported(row(PAID))
    stored = StatementRow.objects.get()
    wrong = queries.standing_decision(stored)
    operations.undo(wrong, author_id=author, note="лист платника", on=TODAY)
    imported(row(PAID))
    assert (balance(one.pk).supply, queries.waiting().count()) == (0, 1)

    parts = [Part(contract_id=one.pk, amount=3000), Part(contract_id=two.pk, amount=7000, month=MARCH)]
    with pytest.raises(RefusedError, match=r"add up to 30\.00, and the payment is 100\.00"):
        operations.assign(stored, parts=parts[:1], author_id=author)
    operations.assign(stored, parts=parts, author_id=author)
    with pytest.raises(operations.AlreadyDecidedError):
        operations.assign(stored, parts=parts, author_id=author)
    with pytest.raises(operations.AlreadyDecidedError):
        operations.undo(wrong, author_id=author, note="ще раз", on=TODAY)

    assert (balance(one.pk).supply, balance(two.pk).supply) == (-3000, -7000)
    assert set(payments("posted_on")) == {(date(2026, 4, 10),)}
    assert [(each.outcome, each.note, each.author_id) for each in queries.decisions(stored)] == [
        (Outcome.PAYMENT, "", None),
        (Outcome.WAITING, "лист платника", author),
        (Outcome.PAYMENT, "", author),
    ]


@pytest.mark.parametrize("sql", ["UPDATE bank_statementrow SET amount = 1", "DELETE FROM bank_decision"])
def test_the_database_refuses_to_change_a_row_or_a_decision(sql):
    imported(row(PAID))
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(sql)


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
@pytest.mark.django_db(transaction=True)
def test_parallel_imports_of_one_statement_post_it_once(one):
    reports = at_once(*[lambda: imported(*[row(PAID)] * 20, row(PAID, id="A"))] * 4)
    assert sorted(report.changes.added for report in reports) == [0, 0, 0, 21]
    assert balance(one.pk).supply == -210_000


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "count", "incoming", "outgoing", "outcome"),
    [
        ("ibank2-raiffeisen.csv", 9, 147_075_000, -5_709_900, Outcome.NOT_OURS),
        ("ibank2-vostok.csv", 2, 454_446, 0, Outcome.NOT_OURS),
        ("camt053-v2.xml", 1, 885, 0, Outcome.NOT_HRYVNIAS),
        ("camt053-v8.xml", 1, 885, 0, Outcome.NOT_HRYVNIAS),
    ],
)
def test_the_sample_statements_are_read_whole_and_not_posted(
    shared, name, count, incoming, outgoing, outcome
):
    make.installation()
    with (shared / "data/bank" / name).open("rb") as stream:
        [warning] = import_file(kind="bank", name=name, stream=stream).warnings
    amounts = StatementRow.objects.values_list("amount", flat=True)
    assert (sum(max(each, 0) for each in amounts), sum(min(each, 0) for each in amounts)) == (
        incoming,
        outgoing,
    )
    assert outcomes() == [(outcome, "")] * count
    assert warning.endswith(f"not posted: {count}.")
