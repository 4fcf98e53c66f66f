from datetime import date

import pytest

from billing.core.errors import RefusedError
from billing.documents import files
from billing.ledger.debts import supply_debts
from billing.ledger.queries import balance
from billing.ledger.reconciliation import issue_reconciliation
from billing.ledger.statement import PeriodError, statement, uses
from billing.lifecycle import receipts, signing
from billing.settlements.advances import issue_advances
from tests import builders, pdfs
from tests.money_builders import TODAY, late_payer

pytestmark = pytest.mark.django_db
NEW_YEAR = date(2026, 1, 1)


def lines(section):
    return [(line.title, line.amount, line.moved, line.balance) for line in section.lines]


def test_a_statement_runs_from_its_opening_balance_to_the_ledgers_with_charges_apart():
    contract = late_payer(builders.contract())

    books = statement(contract.pk, date(2026, 4, 14), TODAY)

    assert books.supply.opening == 695_448
    assert lines(books.supply) == [
        ("Оплата", -200_000, 0, 495_448),
        ("Оплата", -50_000, 0, 445_448),
        ("Сторно: оплата від 20.04.2026", 50_000, 0, 495_448),
        ("Спожита електроенергія, квітень 2026", 673_920, 0, 1_169_368),
    ]
    assert [line.balance for line in books.charges.lines] == [3136, 2136]
    assert books.closing == balance(contract.pk)
    assert statement(contract.pk, NEW_YEAR, date(2026, 4, 20)).supply.closing == 445_448


def test_export_and_its_taxes_move_the_balance_and_a_set_off_does_not():
    contract = builders.contract("mek-household")
    builders.settled(contract, given=builders.at_noon(11_000))

    books = statement(contract.pk, NEW_YEAR, TODAY)

    assert [line[1:3] for line in lines(books.supply)] == [
        (307_584, 0),
        (-155_000, 0),
        (35_650, 0),
        (0, 119_350),
    ]
    assert books.supply.closing == balance(contract.pk).supply


def test_money_paid_on_an_advance_is_shown_once_on_the_invoice_that_replaced_it():
    contract = builders.contract("volyn-834")
    builders.declared(contract, wh=1_000_000)
    issue_advances(builders.MARCH, on=date(2026, 2, 9))
    [paid] = builders.payment(contract, 300_000, date(2026, 2, 16))
    builders.settled(contract)

    assert uses(supply_debts(contract.pk).debts) == {
        paid.pk: {contract.documents.get(kind="invoice"): 300_000}
    }


def test_an_act_prints_the_statement_in_ukrainian_and_is_made_anew_only_after_a_change(english):
    contract = late_payer(builders.contract())
    april = {"first_day": date(2026, 4, 10), "last_day": date(2026, 4, 30)}

    act = issue_reconciliation(contract, **april, on=TODAY)

    [page] = pdfs.pages(files.pdf(act))
    for words in (
        "Акт звіряння розрахунків № AZ-2026-000001",
        "Сальдо на початок 10.04.2026 6 954,48",
        "22.04.2026 Сторно: оплата від 20.04.2026 500,00",
        "Обороти за період 500,00 2 500,00 Сальдо на кінець 30.04.2026 4 954,48",
        "Чотири тисячі дев’ятсот п’ятдесят чотири гривні 48 копійок",
        "Заборгованість на користь Постачальника 21,36 грн",
    ):
        assert words in page
    issue_reconciliation(contract, first_day=NEW_YEAR, last_day=TODAY, on=TODAY)
    builders.payment(contract, 100, TODAY)
    assert issue_reconciliation(contract, **april, on=date(2027, 2, 1)) == act
    builders.payment(contract, 100, date(2026, 4, 30))
    assert issue_reconciliation(contract, **april, on=TODAY).total == act.total - 100


def test_an_act_is_to_be_returned_in_the_offers_days_and_silence_does_not_sign_it():
    act = issue_reconciliation(builders.contract("okko-4"), first_day=NEW_YEAR, last_day=TODAY, on=TODAY)
    state = signing.state(act, receipts.Rules(), on=date(2026, 7, 1))
    assert (act.content.return_days, state.sign_by, state.is_awaited) == (10, date(2026, 5, 30), True)


@pytest.mark.parametrize(("first", "last"), [(TODAY, NEW_YEAR), (NEW_YEAR, date(2026, 5, 21))])
def test_a_period_that_is_backwards_or_unfinished_is_refused(first, last):
    with pytest.raises(PeriodError):
        issue_reconciliation(builders.contract(), first_day=first, last_day=last, on=TODAY)


def test_a_consumer_gets_ten_new_acts_a_day_and_staff_any_number(english):
    contract = builders.contract()

    def act(day, on=TODAY, by_consumer=True):
        period = {"first_day": NEW_YEAR, "last_day": date(2026, 1, day)}
        return issue_reconciliation(contract, **period, on=on, by_consumer=by_consumer)

    first, *_others = map(act, range(1, 11))
    with pytest.raises(RefusedError, match="at most 10"):
        act(11)
    assert act(1) == first
    act(11, by_consumer=False)
    act(12, on=date(2027, 1, 1))
    assert contract.documents.count() == 12
